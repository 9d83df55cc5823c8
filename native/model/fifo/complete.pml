/* fifo/step_complete.c and step_recover.c. */

inline discard() {
#ifdef FAULT_FREE_WITHOUT_JOURNAL_SLOT_MARK
    mark_messages(JOURNAL.first, JOURNAL.acknowledged, FREE_MARK);
    note(total, JOURNAL.next_total);
    note(phase, IDLE)
#else
    mark_messages(JOURNAL.first, JOURNAL.acknowledged, OWN_MARK);
    note(total, JOURNAL.next_total);
    note(phase, IDLE);
    mark_messages(JOURNAL.first, JOURNAL.acknowledged, FREE_MARK)
#endif
}

inline begin_discarding_unsent() {
    note(next_total, JOURNAL.total);
    note(acknowledged, JOURNAL.count);
    note(phase, DISCARDING)
}

inline gather_unacknowledged() {
    issue_tags(JOURNAL.count);
    cell = JOURNAL.first;
    for (at : 1 .. JOURNAL.count) {
        REQUIRE(IS_CELL(cell), false_corruption);
        if
        :: at > JOURNAL.acknowledged ->
            chain_first = (chain_count == 0 -> cell : chain_first);
            chain_last = cell;
#ifndef FAULT_RETURN_KEEPS_TAGS
            store_step();
            cells[cell].tag = tag + at - 1;
#endif
            store_step();
            cells[cell].position = chain_cells;
            chain_count++;
            chain_cells = chain_cells + CELLS_OF(cell)
        :: else
        fi;
        cell = cells[cell].next
    }
    at = 0; cell = 0; tag = 0
}

inline return_unacknowledged() {
    took_effect();
    if
    :: !won -> gather_unacknowledged(); kind = PUSH_RETURN; push_chain()
    :: else
    fi;
    note(phase, DISCARDING)
}

inline release_batch() {
    note(next_total, JOURNAL.total + JOURNAL.acknowledged);
    if
    :: JOURNAL.acknowledged == JOURNAL.count -> note(phase, DISCARDING)
    :: else ->
#ifndef FAULT_RETURN_KEEPS_INTENT
        note(intent, 0);
#endif
        note(phase, RETURNING)
    fi
}

inline adopt_next_run() {
    may_die();
    JOURNAL.run_start = JOURNAL.next_run_start;
    JOURNAL.run_end = JOURNAL.next_run_end
}

inline resolve_push() {
#ifndef FAULT_RECOVERY_FORGETS_RUN
    adopt_next_run();
#endif
    replace_own_marks(USED_MARK);
    took_effect();
    if
    :: won -> note(total, JOURNAL.next_total); note(phase, IDLE)
    :: else -> begin_discarding_unsent()
    fi
}

inline resolve_pop() {
    took_effect();
    note(phase, (won -> HOLDING : IDLE))
}

/* Where the code calls the next phase's function, this goes round the loop. */
inline complete() {
    do
    :: JOURNAL.phase == PUSHING -> resolve_push()
    :: JOURNAL.phase == POPPING -> resolve_pop()
    :: JOURNAL.phase == HOLDING -> release_batch()
    :: JOURNAL.phase == RETURNING -> return_unacknowledged()
    :: JOURNAL.phase == DISCARDING -> discard()
    :: JOURNAL.phase == IDLE -> break
    od;
    won = false; kind = 0
}

/* For each owner, the process that holds its liveness lock, plus one. The kernel releases a dead
 * process's locks. */
byte lock_holder[THREADS + 2];

#ifdef FAULT_RECOVERERS_OVERLAP
#define CAN_TAKE_LOCK (lock_holder[suspect] != suspect)
#else
#define CAN_TAKE_LOCK (lock_holder[suspect] == 0)
#endif

inline recover_journal_slots_of_suspect() {
    for (journal_slot : 0 .. JOURNAL_SLOTS - 1) {
        if
        :: JOURNAL.owner == suspect ->
            if
            :: JOURNAL.phase == IDLE -> replace_own_marks(FREE_MARK)
            :: else -> complete()
            fi;
            leave_journal_slot()
        :: else
        fi
    }
}

/* Checking a free journal slot, or a living owner's, changes nothing, and so takes no step. */
inline recover_dead_peers() {
    step();
    for (checked_slot : 0 .. JOURNAL_SLOTS - 1) {
        suspect = journal_slots[checked_slot].owner;
        if
        :: suspect != 0 && CAN_TAKE_LOCK ->
            lock_holder[suspect] = me + 1;
            recover_journal_slots_of_suspect();
            step();
            lock_holder[suspect] = 0
        :: else
        fi
    }
    checked_slot = 0; suspect = 0
}

inline release_all_locks() {
    for (ghost_at : 1 .. THREADS + 1) {
        lock_holder[ghost_at] = (lock_holder[ghost_at] == me + 1 -> 0 : lock_holder[ghost_at])
    }
    skip
}
