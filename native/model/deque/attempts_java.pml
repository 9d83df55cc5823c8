/* JavaDeque's tryPush and tryPop. Each sets `won` and `moved`.
 *
 * A thread has one node cache here, not one for each side, so a guess is sometimes wrong. */

inline link_inward() {
    read_end(1 - side);
    read_end(side);
    step();
    nodes[batch[0]].toward[1 - side] = seen_ends[side];
    step();
#ifndef FAULT_GUESS_TRUSTED
    innermost = (nodes[seen_ends[side]].toward[side] == batch[0] -> NO_NODE : batch[0])
#endif
}

inline try_push() {
    size_of();
    moved = (measured >= CAPACITY -> 0 : MIN(wanted, CAPACITY - measured));
    if
    :: moved == 0 -> confirm_full()
    :: else -> finish_push()
    fi;
    if
    :: won && moved > 0 ->
        if
        :: seen_status == EMPTY -> seen_ends[1 - side] = batch[0]
        :: else -> link_inward()
        fi;
        seen_ends[side] = batch[moved - 1];
        measured = measured + moved;
        next_status = (innermost == NO_NODE -> STABLE : PUSHED + side);
        header_cas(next_status)
    :: else
    fi;
    measured = 0; next_status = 0
}

/* For a deque that is not empty and lacks no link. */
inline try_pop() {
    size_of();
    read_end(side);
    do
    :: moved < MIN(wanted, measured) ->
        batch[moved] = seen_ends[side];
        moved++;
        step();
        seen_ends[side] = nodes[seen_ends[side]].toward[1 - side]
    :: else -> break
    od;
    read_end(1 - side);
    measured = measured - moved;
    next_status = (measured == 0 -> EMPTY : STABLE);
    header_cas(next_status);
    next_status = 0
}
