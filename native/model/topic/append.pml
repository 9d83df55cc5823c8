/* topic/room.c and append.c. */

#define MAX_TRIES 2
#define ANNOUNCED_AT_ONCE 2

/* A corrupt cursor counts only if `joins` is unchanged, so it is recorded as more than a ring. */
inline count_cursor(row) {
    step();
    is_busy = IS_UNSTARTED(cursors[row]);
#ifdef FAULT_UNSTARTED_IGNORED
    is_busy = false;
#endif
    used = (!IS_UNSTARTED(cursors[row]) && tail - cursors[row] > used -> tail - cursors[row] : used)
}

/* A cursor that it starts changes `joins`. */
inline count_cursors() {
    step();
    entries = entries_used;
    for (entry : 0 .. entries - 1) {
        step();
        if
        :: generations[entry] != 0 -> has_any = true; count_cursor(entry)
        :: else
        fi;
        if
        :: is_busy -> is_busy = false; used = CAPACITY; start_group(entry)
        :: else
        fi
    }
    entry = 0; entries = 0;
    if
    :: !has_any -> count_cursor(RETENTION_ROW)
    :: else -> has_any = false
    fi
}

inline announce() {
#ifdef WATCHED
    store_step();
    checkpoint = tail;
    store_step();
    sent_by_checkpoint = tail;
#endif
#ifndef FAULT_REACH_AFTER_WRITING
    raise_reach()
#endif
}

inline make_room() {
    for (tries : 1 .. MAX_TRIES) {
#ifndef WATCHED
        step();
        seen_joins = joins;
        count_cursors();
        step();
#endif
        if
        :: seen_joins == joins ->
            REQUIRE(used <= CAPACITY, false_corruption);
            announced_end = tail + MIN(ANNOUNCED_AT_ONCE, CAPACITY - used);
            announce();
#if !defined(WATCHED) && !defined(FAULT_ANNOUNCED_WITHOUT_RECHECK)
            step();
#endif
            if
#ifndef FAULT_ANNOUNCED_WITHOUT_RECHECK
            :: seen_joins != joins -> announced_end = tail
#else
            :: false
#endif
            :: else -> break
            fi
        :: else
        fi;
        used = 0; seen_joins = 0
    }
    tries = 0; used = 0; seen_joins = 0
}

inline raise_reach() {
    store_step();
    reach = (announced_end > reach -> announced_end : reach)
}

inline commit() {
#ifdef FAULT_TAIL_BEFORE_RECORD
    store_step();
    tail++;
    store_step();
    PAYLOAD(tail - 1) = RECORD_ID(tail - 1);
    HEADER(tail - 1) = RECORD_ID(tail - 1)
#else
    store_step();
    PAYLOAD(tail) = RECORD_ID(tail);
    store_step();
    HEADER(tail) = RECORD_ID(tail);
#ifdef FAULT_REACH_AFTER_WRITING
    raise_reach();
#endif
    store_step();
    tail++
#endif
}

/* A sender waits for the ring until its holder has gone, and then goes on from the tail. */
inline offer() {
    if
    :: ring_lock != ME ->
        step();
        ring_lock == 0;
        ring_lock = ME;
        announced_end = tail
    :: else
    fi;
    if
    :: announced_end == tail -> make_room()
    :: else
    fi;
    if
    :: announced_end > tail -> commit()
    :: else
    fi
}
