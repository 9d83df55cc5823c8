/* deque/steps.h. */

#define POSITION_BEYOND(from) ((from + 255 + 2 * side) & 255)
#define IS_PUSHED (seen_status / 2 == PUSHED / 2)
#define PUSHED_SIDE (seen_status - PUSHED)
#define OUTWARD nodes[old_end].toward[PUSHED_SIDE]
#define OUTWARD_COUNT nodes[old_end].link_count[PUSHED_SIDE]

#ifdef FAULT_NO_LINK_COUNT
#define LINK_STEP 0
#else
#define LINK_STEP 1
#endif

inline confirm_full() {
#ifndef FAULT_FULL_WITHOUT_RECHECK
    step();
    won = IS_CURRENT;
#else
    won = true;
#endif
    REQUIRE(!won || size == CAPACITY, wrong_full)
}

/* Sets `won`. */
inline finish_push() {
    won = true;
    if
    :: IS_PUSHED ->
        step();
        innermost = INNERMOST;
        step();
        old_end = nodes[innermost].toward[1 - PUSHED_SIDE];
        step();
        found_count = OUTWARD_COUNT;
#ifndef JAVA /* which reads the link in one load */
        step();
#endif
        found_target = OUTWARD;
        if
        :: found_target != innermost ->
#ifndef FAULT_LINK_WITHOUT_RECHECK
            step();
            won = IS_CURRENT;
#endif
            if
            :: won -> step(); won = OUTWARD == found_target && OUTWARD_COUNT == found_count
            :: else
            fi;
            if
            :: won -> OUTWARD = innermost; OUTWARD_COUNT = found_count + LINK_STEP
            :: else
            fi
        :: else
        fi;
        innermost = 0; old_end = 0; found_count = 0; found_target = 0
    :: else
    fi
}

/* read_size and read_end in one, since they differ only in the field that they read. */
inline peek_and_size() {
    do
    :: read_header();
        if
        :: seen_status == EMPTY -> break
        :: else
        fi;
#ifdef JAVA
        read_end(side);
#endif
        size_of();
        expected[0] = nodes[END_OF(side)].value;
#ifndef FAULT_SIZE_WITHOUT_RECHECK
        step();
        won = IS_CURRENT;
#else
        won = true;
#endif
        REQUIRE(!won || measured == size, wrong_size);
        REQUIRE(!won || expected[0] == ELEMENT_AT(side), wrong_element);
        measured = 0; expected[0] = 0;
        if
        :: won -> break
        :: else
        fi
    od
}

inline forget_snapshot() {
    seen_count = 0; seen_status = 0; seen_anchor = 0; seen_ends[LEFT] = 0; seen_ends[RIGHT] = 0
}
