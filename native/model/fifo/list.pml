/* fifo/list.h and list.c. */

#define IS_CURRENT (control == seen_control)
#define SEEN_EMPTY (STATUS_IN(seen_control) == LIST_EMPTY)

/* The code repeats its loads until the count is unchanged, which makes them one atomic step. */
inline read_list() {
    seen_control = 0; seen_left = 0; seen_right = 0;
    step();
    seen_control = control; seen_left = left; seen_right = right
}

inline witness() {
    store_step();
    JOURNAL.witnessed[JOURNAL_SLOT_IN(seen_control)] = seen_control
}

/* The caller has put the new ends into its snapshot, and the new status into `new_status`. */
inline header_cas(is_pop) {
#ifndef FAULT_LATE_WITNESS
    witness();
#endif
    note(intent, NEXT_CONTROL(seen_control, new_status));
    store_step();
    won = IS_CURRENT;
    if
    :: won ->
        d_step {
            control = NEXT_CONTROL(seen_control, new_status); left = seen_left; right = seen_right;
            if
            :: is_pop -> ghost_pop()
            :: else -> ghost_push()
            fi
        }
    :: else
    fi;
#ifdef FAULT_LATE_WITNESS
    witness();
#endif
    seen_control = 0; seen_left = 0; seen_right = 0; new_status = 0
}

inline check_header() {
    step();
    won = won || control == JOURNAL.intent
}

/* Sets `won`. */
inline took_effect() {
    won = false;
    if
    :: JOURNAL.intent != 0 ->
#ifndef FAULT_HEADER_AFTER_WITNESSES
        check_header();
#endif
        do
        :: !won && at < JOURNAL_SLOTS ->
            step(); won = journal_slots[at].witnessed[journal_slot] == JOURNAL.intent; at++
        :: else -> break
        od;
#ifdef FAULT_HEADER_AFTER_WITNESSES
        check_header();
#endif
        at = 0
    :: else
    fi
}

#ifdef FAULT_REPAIR_IGNORES_TAG
#define TAG_MATCHES true
#else
#define TAG_MATCHES (cells[cell].tag == tag)
#endif

inline repair_link() {
    step();
    cell = cells[seen_right].after;
    following = cells[seen_right].batch_first;
    if
    :: IS_CELL(cell) ->
        step();
        tag = cells[cell].tag;
        guess = cells[cell].next;
        step();
        if
        :: IS_CURRENT && guess != following ->
            store_step();
            if
            :: TAG_MATCHES && cells[cell].next == guess ->
                d_step { cells[cell].next = following; check_list() }
            :: else
            fi
        :: else
        fi
    :: else -> REQUIRE(!IS_CURRENT, false_corruption)
    fi;
    cell = 0; following = 0; tag = 0; guess = 0
}

inline finish_push() {
    if
    :: STATUS_IN(seen_control) == LIST_PUSHED -> repair_link()
    :: else
    fi
}

inline move_chain() {
    cell = chain_first;
    for (at : 1 .. chain_count) {
        if
        :: cells[cell].position != position -> store_step(); cells[cell].position = position
        :: else
        fi;
        position = (position + CELLS_OF(cell)) & 255;
        cell = cells[cell].next
    }
    at = 0; cell = 0; position = 0
}

/* Links the chain beside a list that is not empty, or finds it full. */
inline link_beside() {
    step();
    position = cells[seen_left].position;
    end_position = (cells[seen_right].position + CELLS_OF(seen_right)) & 255;
    if
    :: kind != PUSH_RETURN && ((end_position - position) & 255) + chain_cells > CAPACITY ->
        position = 0; end_position = 0;
        step();
        is_full = IS_CURRENT;
        d_step {
            count_queued_cells();
            REQUIRE(!is_full || ghost_sum + chain_cells > CAPACITY, wrong_full)
        }
    :: else ->
        position = (kind == PUSH_BACK -> end_position : position + 256 - chain_cells) & 255;
        end_position = 0;
        move_chain();
        finish_push();
        store_step();
        if
        :: kind == PUSH_BACK ->
            cells[chain_last].after = seen_right;
            cells[chain_last].batch_first = chain_first;
            step();
            new_status = (cells[seen_right].next == chain_first -> LIST_STABLE : LIST_PUSHED);
            seen_right = chain_last
        :: else ->
            cells[chain_last].next = seen_left;
            new_status = LIST_STABLE;
            seen_left = chain_first
        fi
    fi
}

/* Ends with `won` or with `is_full`. */
inline push_chain() {
    won = false;
    do
    :: !won && !is_full ->
        read_list();
        if
        :: SEEN_EMPTY -> new_status = LIST_STABLE; seen_left = chain_first; seen_right = chain_last
        :: else -> link_beside()
        fi;
        if
        :: new_status != 0 -> header_cas(false)
        :: else
        fi
    :: else -> break
    od;
    chain_first = 0; chain_last = 0; chain_count = 0; chain_cells = 0; is_full = false;
    seen_control = 0; seen_left = 0; seen_right = 0
}
