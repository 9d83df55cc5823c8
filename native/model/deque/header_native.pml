/* The header of deque/steps.h. A header CAS compares only COMPACT's window, which is the count and
 * one end. WIDE compares the other end too, and so allows no behaviour that this does not. */

byte count, status, ends[2];

#ifdef FAULT_NO_COUNT
#define NEXT_COUNT 0
#else
#define NEXT_COUNT (seen_count + 1)
#endif

#define END_OF(end) seen_ends[(seen_status / 2 == ONLY / 2 -> seen_status - ONLY : end)]
#define INNERMOST nodes[seen_ends[PUSHED_SIDE]].chain
#define IS_CURRENT (count == seen_count && status == seen_status)
#ifdef MICHAEL
#define IS_UNCHANGED(end) \
    (IS_CURRENT && ends[LEFT] == seen_ends[LEFT] && ends[RIGHT] == seen_ends[RIGHT])
#else
#define IS_UNCHANGED(end) (IS_CURRENT && ends[end] == seen_ends[end])
#endif

inline read_control() {
    step();
    seen_count = count;
    seen_status = status;
    REQUIRE((status == EMPTY || status == FIRST) == (size == 0), wrong_empty)
}

inline read_one_end(end) {
    step();
    seen_ends[end] = ends[end]
}

inline read_header() {
    forget_snapshot();
#if defined(MICHAEL)
    read_control();
    seen_ends[LEFT] = ends[LEFT];
    seen_ends[RIGHT] = ends[RIGHT]
#elif defined(FAULT_TORN_HEADER)
    read_one_end(LEFT);
    read_control();
    read_one_end(RIGHT)
#else
    read_control();
    read_one_end(LEFT);
    read_one_end(RIGHT)
#endif
}

/* Sets `measured`. */
inline size_of() {
    step();
    measured = nodes[END_OF(RIGHT)].position;
    step();
    measured = (measured + 257 - nodes[END_OF(LEFT)].position) & 255
}

/* Sets `won`, and if so brings the snapshot up to date. */
inline header_cas(end, new_status, new_end) {
    step();
    won = IS_UNCHANGED(end);
    if
    :: won ->
        ends[end] = new_end; count = NEXT_COUNT; status = new_status;
        seen_ends[end] = ends[end]; seen_count = count; seen_status = status
    :: else
    fi
}
