/* fifo/fast_push.h and fast_pop.h. Each makes one attempt here, since a retry is like a new
 * call. */

/* The ends may be newer than the control word. */
inline read_list_unchecked() {
    step();
    seen_control = control;
    step();
    seen_left = left;
    step();
    seen_right = right
}

#define SEEN_CELLS (IS_CELL(seen_left) && IS_CELL(seen_right))

inline push_fast() {
    read_list_unchecked();
    if
    :: SEEN_EMPTY -> new_status = LIST_STABLE; seen_left = chain_first; seen_right = chain_last
    :: !SEEN_EMPTY && SEEN_CELLS -> link_beside()
    :: else
    fi;
    if
    :: new_status != 0 -> header_cas(false)
    :: else
    fi
}

inline send_fast() {
    enter_journal_slot(SENDER_JOURNAL_SLOTS);
    run_start = JOURNAL.run_start;
    run_end = JOURNAL.run_end;
    if
    :: run_start < run_end ->
        write_chain(1, false);
        journal_push();
        push_fast();
        if
        :: won ->
#ifndef FAULT_FAST_PATH_SEND_KEEPS_RUN
            adopt_next_run();
#endif
            note(total, JOURNAL.next_total);
            note(phase, IDLE);
            completed_sends = completed_sends | BIT(MESSAGE(1))
        :: else -> note(phase, IDLE); carrying[journal_slot] = 0; CARRIED(0) = 0
        fi
    :: else
    fi;
    leave_journal_slot();
    sent++
}

inline take_fast(accepted) {
    read_list_unchecked();
    if
    :: !SEEN_EMPTY && SEEN_CELLS ->
        enter_journal_slot(RECEIVER_JOURNAL_SLOTS);
        walk_first = seen_left; walk_last = seen_left; walk_count = 1;
        finish_push();
        try_detach();
        walk_first = 0; walk_last = 0; walk_count = 0;
        if
        :: won -> hand_over(accepted); complete()
        :: else
        fi;
        leave_journal_slot()
    :: else
    fi
}
