/* JavaHeader. The first four variables are the hot word. The count alone tells one hot word from
 * another, so it stands for the whole word in comparisons. */

byte count, status, hot_side, hot_end;
byte parked_count[2], parked_end[2];

#define IS_CURRENT (count == seen_count)

inline read_header() {
    forget_snapshot();
    step();
    seen_count = count; seen_status = status; seen_side = hot_side; seen_ends[hot_side] = hot_end;
    REQUIRE((status == EMPTY) == (size == 0), wrong_empty)
}

inline read_other_end() {
    step();
    seen_ends[1 - seen_side] = parked_end[1 - seen_side]
}

inline park() {
    step();
    found_count = parked_count[seen_side];
    if
    :: found_count != seen_count ->
#ifndef FAULT_PARK_WITHOUT_LOOK
        step();
        won = IS_CURRENT;
#endif
        if
        :: won ->
            step();
#ifndef FAULT_PARK_WITHOUT_CAS
            won = parked_count[seen_side] == found_count
#endif
        :: else
        fi;
        if
        :: won -> parked_count[seen_side] = seen_count; parked_end[seen_side] = seen_ends[seen_side]
        :: else
        fi
    :: else
    fi;
    found_count = 0
}

#ifdef FAULT_NO_PARKING_FROM_ONLY
#define NEEDS_NO_PARKING(new_status) (new_status == EMPTY || new_status >= ONLY || seen_status >= ONLY)
#else
#define NEEDS_NO_PARKING(new_status) (new_status == EMPTY || new_status >= ONLY)
#endif

/* Sets `won`, and if so brings the snapshot up to date. */
inline swing(end, new_status, new_end) {
    won = true;
    if
    :: end != seen_side && !NEEDS_NO_PARKING((new_status)) -> park()
    :: else
    fi;
    if
    :: won -> step(); won = IS_CURRENT
    :: else
    fi;
    if
    :: won ->
        hot_end = new_end; count++; status = new_status; hot_side = end;
        seen_count = count; seen_status = status; seen_side = hot_side; seen_ends[end] = hot_end
    :: else
    fi
}
