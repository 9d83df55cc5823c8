/* JavaHeader. The first three variables are the hot word. The count alone tells one hot word from
 * another, so it stands for the whole word in comparisons. Each thread starts with a spare. */

typedef anchor {
    byte ends_at[2], elements_inside, pushed_first
};

byte count, status, hot_anchor;
anchor anchors[THREADS + 2];

#define SEEN anchors[seen_anchor]
#define END_OF(end) seen_ends[end]
#define INNERMOST SEEN.pushed_first

#ifdef FAULT_NO_COUNT
#define IS_CURRENT (hot_anchor == seen_anchor && status == seen_status)
#else
#define IS_CURRENT (count == seen_count)
#endif

inline read_header() {
    forget_snapshot();
    step();
    seen_count = count; seen_status = status; seen_anchor = hot_anchor;
    REQUIRE((status == EMPTY) == (size == 0), wrong_empty)
}

inline read_end(end) {
    step();
    seen_ends[end] = SEEN.ends_at[end]
}

inline size_of() {
    step();
    measured = SEEN.elements_inside
}

/* Puts the snapshot's ends, `measured` and `innermost` in the spare, and sets `won`. */
inline header_cas(new_status) {
    step();
    anchors[spare].ends_at[side] = seen_ends[side];
    step();
    anchors[spare].ends_at[1 - side] = seen_ends[1 - side];
    step();
    anchors[spare].elements_inside = measured;
    step();
    anchors[spare].pushed_first = innermost;
    measured = 0; innermost = 0;
    step();
    won = IS_CURRENT;
    if
    :: won -> hot_anchor = spare; spare = seen_anchor; count++; status = new_status
#ifdef FAULT_LOSER_TAKES_ANCHOR
    :: else -> spare = seen_anchor
#else
    :: else
#endif
    fi
}
