/* fifo/cells.c. */

/* The lowest free extent, which brings a freed cell back into use as soon as can be. */
inline reserve_cells() {
    store_step();
    d_step {
        has_reserved = true;
        run_start = 1;
        do
        :: run_start <= CELLS && marks[run_start] != FREE_MARK -> run_start++
        :: else -> break
        od;
        run_end = run_start;
        do
        :: run_end <= CELLS && run_end - run_start < RUN_CELLS && marks[run_end] == FREE_MARK ->
            marks[run_end] = OWN_MARK;
            run_end++
        :: else -> break
        od;
        skip
    }
}

inline mark_cell(which, mark) {
    store_step();
    REQUIRE(marks[which] == USED_MARK || marks[which] == OWN_MARK, cell_owned_twice);
    REQUIRE(mark == USED_MARK || !IS_NEEDED(which), message_lost);
    marks[which] = mark
}

/* Marking lags behind reading, because a freed cell can no longer be read. */
inline mark_messages(from, how_many, mark) {
    following = from;
    for (at : 1 .. how_many) {
        cell = following;
        REQUIRE(IS_CELL(cell), false_corruption);
        following = (at < how_many -> cells[cell].next : 0);
        second_cell = cells[cell].overflow;
        mark_cell(cell, mark);
        if
        :: second_cell != 0 -> mark_cell(second_cell, mark)
        :: else
        fi
    }
    at = 0; cell = 0; second_cell = 0; following = 0
}

/* Only the journal slot's holder sets or clears its mark, so the search itself needs no steps. */
inline replace_own_marks(mark) {
    for (cell : 1 .. CELLS) {
        if
        :: marks[cell] == OWN_MARK -> mark_cell(cell, mark)
        :: else
        fi
    }
    cell = 0
}
