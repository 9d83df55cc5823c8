/* topic/take.c, for a group's member. A batch is `messages` from `at`. */

inline shrink_hold(left) {
    store_step();
    holds[own_slot] = (left > 0 -> HOLD_OF(at, left) : 0)
}

/* A refusal ends the drain. */
inline deliver_held() {
#ifdef FAULT_RELEASED_BEFORE_HANDLED
    shrink_hold(0);
#endif
    do
    :: messages > 0 && accepted > 0 ->
        store_step();
        ghost_handle(at);
        at++; messages--; allowed--; accepted--;
        if
        :: messages > 0 && accepted > 0 -> shrink_hold(messages) /* hand_over_tracked */
        :: skip
        fi
    :: else -> break
    od;
    shrink_hold(messages);
    at = 0;
    if
    :: messages > 0 -> messages = 0; allowed = 0; return_batch()
    :: else
    fi
}

/* Sets `won`. */
inline try_to_take() {
#ifndef FAULT_POSITION_NOT_HELD
    store_step();
    holds[own_slot] = HOLD_OF(at, 0);
#endif
#ifdef FAULT_HOLD_WITHOUT_RECHECK
    won = true;
#else
    step();
    won = cursors[GROUP] == at;
#endif
    if
    :: won ->
        REQUIRE(IN_ORDER(at, seen_tail), false_corruption);
        messages = MIN(seen_tail - at, allowed);
        if
        :: at + messages < seen_tail -> step(); REQUIRE(HEADER(at) == RECORD_ID(at), false_corruption)
        :: else
        fi;
        seen_tail = 0;
#ifndef FAULT_NOTED_AFTER_CAS
        store_step();
        holds[own_slot] = HOLD_OF(at, messages);
#endif
        store_step();
        won = cursors[GROUP] == at;
        cursors[GROUP] = (won -> at + messages : cursors[GROUP]);
#ifdef FAULT_NOTED_AFTER_CAS
        store_step();
        holds[own_slot] = HOLD_OF(at, messages);
#endif
    :: else -> seen_tail = 0
    fi
}

/* Takes one batch, and sets `won`, unless the ring is empty. */
inline take_batch() {
    do
    :: step();
        at = cursors[GROUP];
        step();
        seen_tail = tail;
        if
        :: seen_tail == at -> won = false; break
        :: else -> try_to_take()
        fi;
        if
        :: won -> break
        :: else -> at = 0; messages = 0; shrink_hold(0)
        fi
    od;
    skip
}

/* A liveness check may fall due whenever there are contenders. The loop joins drain_orphans and
 * drain_ring, so that deliver_held is expanded once. */
inline drain_group() {
    step();
    if
    :: own_slot == NO_SLOT -> allowed = 0
    :: own_slot != NO_SLOT -> must_check_liveness = must_check_liveness || seen_changes != changes
    :: has_contenders && own_slot != NO_SLOT -> must_check_liveness = true
    fi;
    do
    :: allowed == 0 -> break
    :: else ->
        if
        :: must_check_liveness ->
            liveness_check();
            won = must_check_liveness;
            at = (won -> CURSOR_HELD(holds[own_slot]) : 0);
            messages = MESSAGES_HELD(holds[own_slot])
        :: else -> take_batch(); allowed = (won -> messages : 0)
        fi;
        if
        :: won -> won = false; deliver_held()
        :: else
        fi
    od;
    skip
}
