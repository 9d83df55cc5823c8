/* topic/batch.c and take.c, for a group's member. A batch is `messages` from `at`. */

inline release_batch(slot) {
#ifdef FAULT_UNLOCKED_BEFORE_CURSOR
    store_step();
    owners[GROUP] = 0;
#endif
    store_step();
    cursors[GROUP] = at;
    store_step();
    in_hand[slot] = 0;
#ifndef FAULT_UNLOCKED_BEFORE_CURSOR
    store_step();
    owners[GROUP] = 0;
#endif
    at = 0
}

/* Sets `won`. A liveness check may be due whenever the lock is taken. */
inline acquire_batch() {
    step();
    if
    :: owners[GROUP] != 0 -> recover_dead_receivers()
    :: owners[GROUP] == 0 || me != AUDITOR
    fi;
#ifdef FAULT_CURSOR_BEFORE_LOCK
    step();
    at = cursors[GROUP];
#endif
    store_step();
#ifdef FAULT_NO_LOCK
    won = true;
#else
    won = owners[GROUP] == 0;
#endif
    if
    :: won ->
        owners[GROUP] = own_slot + 1;
#ifndef FAULT_CURSOR_BEFORE_LOCK
        step();
        at = cursors[GROUP];
#endif
        step();
        REQUIRE(IN_ORDER(at, tail), false_corruption);
        messages = MIN(tail - at, allowed)
    :: else
    fi
}

/* A refusal ends the batch. */
inline hand_over() {
#ifdef FAULT_RELEASED_BEFORE_HANDLED
    store_step();
    cursors[GROUP] = at + messages;
#endif
    do
    :: messages > 0 && accepted > 0 ->
        store_step();
        in_hand[own_slot] = at + 1;
        store_step();
        ghost_handle(at);
        at++; messages--; accepted--
    :: else -> break
    od;
    messages = 0
}

inline drain_group() {
    if
    :: own_slot != NO_SLOT -> acquire_batch()
    :: else
    fi;
    if
    :: won -> won = false; hand_over(); release_batch(own_slot)
    :: else
    fi
}
