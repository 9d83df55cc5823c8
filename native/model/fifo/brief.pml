/* fifo/brief_push.h and brief_pop.h. Each makes one try here, since the next begins as a new call
 * does. */

/* The ends may be newer than the control word. */
inline glimpse_list() {
    step();
    seen_control = control;
    step();
    seen_left = left;
    step();
    seen_right = right
}

#define SEEN_CELLS (IS_CELL(seen_left) && IS_CELL(seen_right))

inline push_briefly() {
    glimpse_list();
    if
    :: SEEN_EMPTY -> new_status = LIST_STABLE; seen_left = chain_first; seen_right = chain_last
    :: !SEEN_EMPTY && SEEN_CELLS -> link_beside()
    :: else
    fi;
    if
    :: new_status != 0 -> swing(false)
    :: else
    fi
}

inline send_briefly() {
    enter_lane(SENDER_LANES);
    run_start = JOURNAL.run_start;
    run_end = JOURNAL.run_end;
    if
    :: run_start < run_end ->
        write_chain(1, false);
        journal_push();
        push_briefly();
        if
        :: won ->
#ifndef FAULT_BRIEF_SEND_KEEPS_RUN
            adopt_next_run();
#endif
            note(total, JOURNAL.next_total);
            note(phase, IDLE);
            acknowledged = acknowledged | BIT(MESSAGE(1))
        :: else -> note(phase, IDLE); carrying[lane] = 0; CARRIED(0) = 0
        fi
    :: else
    fi;
    leave_lane();
    sent++
}

inline take_briefly(accepted) {
    glimpse_list();
    if
    :: !SEEN_EMPTY && SEEN_CELLS ->
        enter_lane(RECEIVER_LANES);
        walk_first = seen_left; walk_last = seen_left; walk_count = 1;
        finish_push();
        try_detach();
        walk_first = 0; walk_last = 0; walk_count = 0;
        if
        :: won -> hand_over(accepted); settle()
        :: else
        fi;
        leave_lane()
    :: else
    fi
}
