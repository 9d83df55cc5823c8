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

inline count_cursors() {
    step();
    count = entries_used;
    do
    :: index < count && !is_busy && used <= CAPACITY ->
        step();
        if
        :: generations[index] != 0 -> has_any = true; count_cursor(index)
        :: else
        fi;
        index++
    :: else -> break
    od;
    index = 0; count = 0;
    if
    :: !has_any -> count_cursor(RETENTION_ROW)
    :: else -> has_any = false
    fi
}

inline count_holds() {
    step();
    count = slots_used;
    for (index : 0 .. count - 1) {
        hold_in_force(index);
        if
        :: seen != 0 && IN_ORDER(CURSOR_HELD(seen), tail) && tail - CURSOR_HELD(seen) > used ->
            used = tail - CURSOR_HELD(seen)
        :: else
        fi;
        seen = 0
    }
    index = 0; count = 0
}

inline find_room() {
    for (tries : 1 .. MAX_TRIES) {
        step();
        seen_joins = joins;
#ifdef FAULT_HOLDS_BEFORE_CURSORS
        count_holds();
        count_cursors();
#else
        count_cursors();
        count_holds();
#endif
        if
        :: is_busy -> is_busy = false; used = 0; seen_joins = 0; start_cursors()
        :: else ->
            step();
            if
            :: seen_joins == joins ->
                REQUIRE(used <= CAPACITY, false_corruption);
                room_end = (tail + CAPACITY - used > room_end -> tail + CAPACITY - used : room_end);
                break
            :: else -> used = 0; seen_joins = 0
            fi
        fi
    }
    tries = 0; used = 0; seen_joins = 0
}

/* Only a watcher reads these words. */
inline announce() {
    announced_end = MIN(tail + ANNOUNCED_AT_ONCE, room_end);
#ifdef WATCHED
    store_step();
    checkpoint = tail;
    store_step();
    sent_by_checkpoint = tail;
#ifndef FAULT_REACH_AFTER_WRITING
    raise_reach()
#endif
#endif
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
        room_end = tail;
        announced_end = tail
    :: else
    fi;
    if
    :: room_end == tail ->
#ifdef WATCHED
        room_end = tail + CAPACITY
#else
        find_room()
#endif
    :: else
    fi;
    if
    :: room_end > tail ->
        if
        :: announced_end == tail -> announce()
        :: else
        fi;
        commit()
    :: else
    fi
}
