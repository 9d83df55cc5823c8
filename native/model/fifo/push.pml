/* fifo/step_push.c. */

/* Numbers do not depend on the interleaving, which keeps equal states equal. */
#define MESSAGE(index) (me * 10 + sent + (index))

/* Yields 0 if the cells have run out. */
inline take_cell(taken) {
    if
    :: run_start == run_end -> reserve_cells()
    :: else
    fi;
    if
    :: run_start < run_end ->
        taken = run_start;
        run_start++;
        REQUIRE(!IS_NEEDED(taken), cell_owned_twice)
    :: else -> taken = 0; is_out_of_cells = true
    fi
}

inline write_overflow() {
    store_step();
    d_step {
        cells[second_cell].tag = PAYLOAD_BYTES;
        cells[second_cell].next = PAYLOAD_BYTES;
        cells[second_cell].after = PAYLOAD_BYTES;
        cells[second_cell].position = PAYLOAD_BYTES;
        cells[second_cell].payload = MESSAGE(chain_count + 1)
    }
}

inline write_node() {
    cells[cell].payload = MESSAGE(chain_count + 1);
    store_step();
    cells[cell].tag = tag + chain_count;
    store_step();
    cells[cell].next = run_start;
    cells[cell].overflow = second_cell;
    cells[cell].position = chain_cells;
    if
    :: chain_count == 0 -> chain_first = cell
    :: else -> store_step(); cells[chain_last].next = cell
    fi;
    chain_last = cell;
    chain_cells = chain_cells + CELLS_OF(cell);
    chain_count++
}

inline write_chain(how_many, is_long) {
    issue_tags(how_many);
    do
    :: chain_count < how_many && !is_out_of_cells ->
        take_cell(cell);
        if
        :: is_long && !is_out_of_cells -> take_cell(second_cell)
        :: else
        fi;
        if
        :: second_cell != 0 -> write_overflow()
        :: else
        fi;
        if
        :: !is_out_of_cells -> write_node()
        :: else
        fi
    :: else -> break
    od;
    cell = 0; second_cell = 0; tag = 0
}

inline journal_push() {
    carrying[journal_slot] = chain_count;
    CARRIED(0) = MESSAGE(1);
    CARRIED(1) = (chain_count == 2 -> MESSAGE(2) : 0);

    note(first, chain_first);
    note(count, chain_count);
    note(intent, 0);
    note(next_run_start, run_start);
    JOURNAL.next_run_end = run_end;
    note(next_total, JOURNAL.total + chain_count);
    note(phase, PUSHING)
}

inline publish() {
    journal_push();
    adopt_next_run();
    if
    :: has_reserved ->
        mark_messages(chain_first, chain_count, USED_MARK);
        do
        :: run_start < run_end -> mark_cell(run_start, USED_MARK); run_start++
        :: else -> break
        od
    :: else
    fi;
    run_start = 0; run_end = 0; has_reserved = false;
    push_chain();
    if
    :: won ->
        note(total, JOURNAL.next_total);
        note(phase, IDLE);
        completed_sends = completed_sends | BIT(MESSAGE(1)) | BIT(MESSAGE(JOURNAL.count))
    :: else -> begin_discarding_unsent(); discard()
    fi
}

inline send(how_many, is_long) {
    enter_journal_slot(SENDER_JOURNAL_SLOTS);
    run_start = JOURNAL.run_start;
    run_end = JOURNAL.run_end;
    write_chain(how_many, is_long);
    if
    :: is_out_of_cells -> replace_own_marks(FREE_MARK)
    :: else -> publish()
    fi;
    leave_journal_slot();
    sent = sent + how_many
}
