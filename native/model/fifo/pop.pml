/* fifo/step_pop.c, and the handing over in call_receive.c. */

inline walk_batch() {
    cell = walk_first;
    step();
    position = cells[cell].position;
    do
    :: IS_CELL(cell) && cells[cell].position == position ->
        walk_last = cell;
        walk_count++;
        if
        :: cell == seen_right || walk_count == limit -> break
        :: else
        fi;
        position = (position + CELLS_OF(cell)) & 255;
        step();
        cell = cells[cell].next;
        step()
    :: else -> break
    od;
    cell = 0; position = 0
}

/* Sets `is_valid`. */
inline confirm() {
    read_list();
    is_valid = !SEEN_EMPTY && seen_left == walk_first;
    if
    :: is_valid -> step(); is_valid = cells[walk_first].tag == walk_tag
    :: else
    fi
}

inline try_detach() {
    note(intent, 0);
    note(first, walk_first);
    note(count, walk_count);
    note(acknowledged, 0);
    note(phase, POPPING);
    if
    :: walk_last != seen_right ->
        step();
        new_status = LIST_STABLE;
        seen_left = cells[walk_last].next
    :: else -> new_status = LIST_EMPTY; seen_left = 0; seen_right = 0
    fi;
    header_cas(true);
    note(phase, (won -> HOLDING : IDLE))
}

inline detach() {
    do
    :: confirm();
        if
        :: !is_valid -> break
        :: else
        fi;
        REQUIRE(walk_count > 0, false_corruption);
#ifndef FAULT_DETACH_SKIPS_REPAIR
        finish_push();
#endif
        try_detach();
        if
        :: won -> break
        :: else
        fi
    od
}

/* For a snapshot that is not empty. Sets `won`. */
inline try_pop() {
    walk_first = seen_left;
    step();
    walk_tag = cells[walk_first].tag;
#ifdef FAULT_TAG_AFTER_HEADER
    is_valid = true;
#else
    confirm();
#endif
    if
    :: is_valid -> finish_push(); walk_batch(); detach()
    :: else
    fi;
    walk_first = 0; walk_tag = 0; walk_last = 0; walk_count = 0; is_valid = false
}

inline set_acknowledged() {
    note(acknowledged, JOURNAL.acknowledged + 1);
    ghost_acknowledge()
}

inline hand_over(accepted) {
    cell = JOURNAL.first;
    do
    :: JOURNAL.acknowledged < MIN(JOURNAL.count, accepted) ->
        store_step();
#ifdef FAULT_ACKNOWLEDGED_BEFORE_HANDLED
        set_acknowledged();
        may_die();
        handled = handled | BIT(cells[cell].payload);
#else
        ghost_handle(cell);
        set_acknowledged();
#endif
        cell = cells[cell].next
    :: else -> break
    od;
    cell = 0
}

/* Takes up to `wanted` messages, for a handler that refuses any after the first `accepted`. */
inline receive(wanted, accepted) {
    enter_journal_slot(RECEIVER_JOURNAL_SLOTS);
    limit = wanted;
    do
    :: read_list();
        if
        :: SEEN_EMPTY -> break
        :: else -> try_pop()
        fi;
        if
        :: won -> limit = 0; hand_over(accepted); complete(); break
        :: else -> limit = (limit + 1) / 2
        fi
    od;
    limit = 0; seen_control = 0;
    leave_journal_slot()
}
