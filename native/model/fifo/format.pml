/* The file of fifo/format.h, and the kills that can strike whoever writes to it. */

#ifndef CELLS
#define CELLS 6
#endif
#ifndef CAPACITY /* in cells */
#define CAPACITY 4
#endif
#ifndef RUN_CELLS
#define RUN_CELLS 2
#endif
#ifndef KILLS
#define KILLS 0
#endif

#define JOURNAL_SLOTS 6
#define SENDER_JOURNAL_SLOTS 0 /* the first of three */
#define RECEIVER_JOURNAL_SLOTS 3
#define MAX_BATCH 2

#define LIST_EMPTY 0
#define LIST_STABLE 1
#define LIST_PUSHED 2
#define STATUS_IN(word) ((word) & 3)
#define JOURNAL_SLOT_IN(word) ((word) >> 2 & 7)
#define NEXT_CONTROL(word, status) ((((word) >> 5) + 1) << 5 | journal_slot << 2 | (status))

#define FREE_MARK 0
#define USED_MARK 1
#define OWN_MARK (2 + journal_slot)

#define IDLE 0
#define PUSHING 1
#define POPPING 2
#define HOLDING 3
#define RETURNING 4
#define DISCARDING 5

#define IS_CELL(cell) ((cell) >= 1 && (cell) <= CELLS)
#define CELLS_OF(cell) (cells[cell].overflow == 0 -> 1 : 2)
#define PAYLOAD_BYTES 255 /* what a node's fields read as while its cell holds only payload */

typedef node {
    byte tag, next, after, batch_first, position;
    byte overflow; /* models length and fragments: a long message's second cell, or 0 */
    byte payload   /* the message's number */
};

typedef journal {
    byte owner, phase, first, count, acknowledged, total, next_total, tags;
    byte run_start, run_end, next_run_start, next_run_end;
    short intent;
    short witnessed[JOURNAL_SLOTS]
};

short control;
byte left, right;
journal journal_slots[JOURNAL_SLOTS];
byte marks[CELLS + 1];
node cells[CELLS + 1];

#define JOURNAL journal_slots[journal_slot]

byte kills_left = KILLS;

/* Two kills differ only in the stores that came before them, so a kill may come before every store,
 * and before every call of a handler. */
inline may_die() {
    if
    :: started && kills_left > 0 && me != AUDITOR -> kills_left--; goto died
    :: true
    fi
}

/* Precedes a store that others can see. */
inline store_step() {
    step();
    may_die()
}

/* Nobody else reads a journal while its writer lives, so these stores need no step of their own. */
#define note(field, value) may_die(); JOURNAL.field = value

inline issue_tags(how_many) {
    tag = journal_slot * 32 + JOURNAL.tags + 1;
    note(tags, JOURNAL.tags + how_many)
}

/* Takes the lowest free slot, so that slots change owners. There is one for every process. */
inline enter_journal_slot(lowest) {
    store_step();
    journal_slot = lowest;
    do
    :: JOURNAL.owner != 0 -> journal_slot++
    :: else -> break
    od;
    JOURNAL.owner = me + 1
}

inline leave_journal_slot() {
    store_step();
    JOURNAL.owner = 0
}
