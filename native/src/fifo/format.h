/* A FIFO's file. docs/file-format.md explains it.
 *
 *   0           512      640     768                 ...               ...
 *   | file_head | header | hints | journal slots ... | one mark a cell | 64-byte cells
 *
 * A message is a node of the deque followed by its payload, in as many cells as that takes:
 *
 *   0     8      12       16      20            24         32
 *   | tag | next | length | after | batch_first | position | payload ...
 *   |<------ link ------->|
 *
 * If those cells are not adjacent, `length` has the SPLIT bit, and the payload in each extent of
 * cells is preceded by a fragment header. A file of zeros is an empty FIFO. */
#ifndef TANDEM_FIFO_FORMAT_H
#define TANDEM_FIFO_FORMAT_H

#include "deque/header_wide.h"
#include "queue/format.h"

enum {
    CELL_BYTES = 64,
    FIRST_CELL = 8, /* those before it are never used, so 0 can mean "none" */
    SENDER_JOURNAL_SLOTS = 127,
    RECEIVER_JOURNAL_SLOTS = 127,
    JOURNAL_SLOTS = SENDER_JOURNAL_SLOTS + RECEIVER_JOURNAL_SLOTS
};

/* The header's control word is count:53 | journal slot:8 | status:3. It names the slot that wrote
 * it. */
typedef enum list_status {
    LIST_EMPTY,
    LIST_STABLE,
    LIST_PUSHED /* the old right end does not link to what was pushed after it, until repaired */
} list_status;

enum {
    LIST_STATUS_BITS = 3,
    JOURNAL_SLOT_BITS = 8,
    COUNT_SHIFT = LIST_STATUS_BITS + JOURNAL_SLOT_BITS
};

/* A cell's mark. JOURNAL_SLOT_MARK + n means that journal slot n is in the middle of reserving or
 * freeing it. */
enum {
    FREE_MARK,
    USED_MARK,
    JOURNAL_SLOT_MARK
};

#define SPLIT 0x80000000U

/* A bit of a tag, once the file's salt is subtracted. No slot issues enough tags to reach it. */
#define REDELIVERED_FLAG (UINT64_C(1) << 55)

typedef struct node {
    _Alignas(16) uint64_t tag; /* FRESH_TAG */
    uint32_t next;             /* at the right end: a guess, the cell that the sender uses next */
    uint32_t length;
    uint32_t after; /* in the last node of a push at the right: the old right end, */
    union {
        uint32_t batch_first; /* and the first node of the push */
        uint32_t failures;    /* REDELIVERED */
    };
    struct position { /* how much lies to the left, from an arbitrary origin, modulo 2^32 */
        uint32_t messages;
        uint32_t cells;
    } position;
} node;

typedef struct position position;

typedef struct fragment_header {
    uint32_t cells; /* in this extent */
    uint32_t next;  /* where the payload goes on */
} fragment_header;

/* How far a slot's operation has come, which tells a recoverer what is left to do. */
typedef enum journal_slot_phase {
    IDLE,      /* the slot holds no messages; any cells with its mark are to be freed */
    PUSHING,   /* the chain is written, and is in the list if `intent` took effect */
    POPPING,   /* the slot holds the chain if `intent` took effect */
    HOLDING,   /* the slot holds the chain, and `acknowledged` counts the messages handled */
    RETURNING, /* the rest are back in the list if `intent` took effect */
    DISCARDING /* the first `acknowledged` messages are being given the slot's mark */
} journal_slot_phase;

/* The journal of one operation in progress. Only the holder of its owner's liveness lock may write
 * to it (ONE_WRITER). */
typedef struct journal_slot {
    _Alignas(SHARING_DISTANCE) uint32_t owner; /* its liveness lock's number plus one, or 0 */
    uint32_t phase;
    uint32_t first; /* the chain */
    uint32_t count;
    uint32_t acknowledged;
    uint32_t holder; /* | hash of the thread in a handler:31 | STUCK:1 |, or 0; see deadlock.c */
    uint64_t intent; /* the control word that the journal slot is trying to write, or 0 */
    uint64_t total;  /* messages that this journal slot has sent, or acknowledged */
    uint64_t next_total;
    uint64_t run; /* start | end of the cells that a sender has reserved and not yet used */
    uint64_t next_run;
    uint64_t tags; /* how many the journal slot has issued */
    /* For each slot, the last control word written by it that this slot tried to replace. */
    uint64_t witnessed[JOURNAL_SLOTS];
    uint64_t taker;         /* | process id:32 | unused:32 |, only for statistics */
    uint32_t in_hand;       /* BLAMED: one of the two below, or an index plus one */
    uint32_t next_failures; /* that message's count, for RETURNING */
} journal_slot;

#define FIRST_UNACKNOWLEDGED 0U
#define WHOLE_BATCH UINT32_MAX

/* The reservation of the sender that has waited longest for room, the reserver; see precedence.c.
 * It is advisory, and no message depends on it. Times are those of now_ns. */
typedef struct precedence {
    uint64_t since;      /* when the reserver began to wait, or 0 for no reservation */
    uint64_t renewed;    /* when it last showed that it is alive */
    uint64_t deadline;   /* for receivers to free more than `most_room`, or 0 */
    uint64_t open_until; /* the reservation is suspended until then */
    uint32_t cells;
    uint32_t overtaken; /* cells that other waiting senders have put ahead of it */
    uint32_t most_room;
    uint32_t lapses;   /* how many deadlines have passed */
    uint32_t is_woken; /* the reserver has been woken, and has not renewed since */
} precedence;

/* The invariants of a FIFO, beside those of queue/format.h. Its list is a deque, and keeps
 * COUNTED and ONE_GAP of deque/deque.h. All hold between any two instructions, since a kill can
 * come there.
 *
 * FRESH_TAG:    each time that a message enters the list, it has a tag that no node has had. So a
 *               cell that is twice found in the list with one tag has not left it in between.
 * JOURNALLED:   a phase is stored after each field that its recovery reads, and before each change
 *               that its recovery completes or undoes. That recovery can be cut short and repeated.
 * WITNESSED:    a journal slot's intent took effect if and only if it is not 0, and is in the
 *               header or in some slot's `witnessed`. A phase whose recovery tests this begins with
 *               an intent of 0.
 * MARKED:       a cell goes from free to used, and back, only by way of one journal slot's mark. So
 *               that slot's phase tells which way it was going, and a recoverer touches no cell
 *               that another slot has taken since.
 * ACCOUNTED:    each used cell belongs to exactly one of: a message in the list, a chain that a
 *               journal slot holds, or a sender's run. During PUSHING, `next_run` is that run.
 * LISTED:       the need listed for a sleeping sender's channel is at most the cells that it needs.
 *               It lists its need after it has its token. Whoever clears a need then gives the
 *               event count a NEW_EPOCH, and wakes the whole channel.
 * REDELIVERED:  `failures` is a message's count of failed deliveries only if its tag has the
 *               REDELIVERED_FLAG, and is stored before that tag. The flag is set only when a
 *               message returns to the list, so senders pay nothing. The flag with a count of 0
 *               means that a batch handler failed while it had the message.
 * BLAMED:       a journal slot that returns messages while it has a holder adds one failure to the
 *               message that was being handled, and to no other. The new count is journalled, so a
 *               repeated recovery adds nothing more.
 * NEWEST_FIRST: a dead owner's batches return in the reverse of the order in which it took them.
 *               Each goes to the front, so they end up in their original order.
 * Not true:     that the right end's `next` is a message, or that `sweep` points at a free cell. */
typedef struct fifo_file {
    file_head head;
    wide_header header;
    _Alignas(SHARING_DISTANCE) uint32_t sweep; /* a hint: where to search for free cells */
    uint64_t
        received_in_borrowed; /* by polls in senders' journal slots, whose totals count sends */
    _Alignas(64) precedence precedence;
    journal_slot journal_slots[JOURNAL_SLOTS];
} fifo_file;

_Static_assert(offsetof(journal_slot, taker) == 2104, "format 1");
_Static_assert(sizeof(node) == 32 && sizeof(journal_slot) == 2176 &&
                   offsetof(fifo_file, journal_slots) == 768,
               "format 1");

/* All that follows from a capacity. */
typedef struct geometry {
    uint32_t capacity_cells;
    uint32_t max_length;
    uint32_t run_cells; /* how many a sender reserves at a time */
    uint32_t cell_count;
    uint64_t cells_offset;
    uint64_t file_bytes;
} geometry;

geometry geometry_of(uint64_t capacity);

/* What a message costs, whether or not it is split. */
ALWAYS_INLINE uint32_t cells_for(uint32_t length) {
    return (uint32_t)((sizeof(node) + (length & ~SPLIT) + CELL_BYTES - 1) / CELL_BYTES);
}

#endif
