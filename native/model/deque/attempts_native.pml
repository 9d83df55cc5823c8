/* try_push and try_pop of deque/lock_free.h. */

inline link_run() {
    step();
    measured = nodes[END_OF(side)].position;
    for (at : 0 .. moved - 1) {
        measured = POSITION_BEYOND(measured);
        step();
        nodes[batch[at]].position = measured
    }
    at = 0; measured = 0;
    step();
    nodes[batch[0]].toward[1 - side] = END_OF(side);
    step();
    nodes[batch[moved - 1]].chain = batch[0]
}

/* For a deque that is not empty. Sets `won`, and `moved` to how many there was room for. */
inline try_push_beside() {
    size_of();
    moved = (measured > CAPACITY -> wanted : MIN(wanted, CAPACITY - measured));
    measured = 0;
    if
    :: moved == 0 -> confirm_full()
    :: else ->
        if
#ifndef FAULT_ONLY_NOT_COPIED
        :: seen_status == ONLY + side -> header_cas(1 - side, STABLE, seen_ends[side])
#endif
        :: else -> finish_push()
        fi;
        if
        :: won -> link_run(); header_cas(side, PUSHED + side, batch[moved - 1])
        :: else
        fi
    fi
}

inline try_push() {
    if
    :: seen_status == EMPTY -> moved = 1; header_cas(side, ONLY + side, batch[0])
    :: else -> try_push_beside()
    fi
}

/* For a deque that is not empty and lacks no link. Sets `won` and `moved`. */
inline try_pop() {
    next_end = END_OF(side);
    do
    :: batch[moved] = next_end;
        moved++;
        if
        :: next_end == END_OF(1 - side) -> break
        :: else
        fi;
        step();
        next_end = nodes[next_end].toward[1 - side];
        if
        :: moved == wanted -> break
        :: else
        fi
    od;
    is_last = batch[moved - 1] == END_OF(1 - side);
    header_cas(side, (is_last -> EMPTY : STABLE), next_end);
    next_end = 0; is_last = false
}
