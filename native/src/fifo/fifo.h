/* A FIFO's handle, and the functions that its files share. format.h states the invariants.
 *
 *   call_*.c                      the calls that C programs and Java make; only these wait
 *   step_*.c                      one attempt, or one recovery, in a journal slot
 *   fast_*.h                      the fast paths for the commonest send and receive
 *   sleepers.c, precedence.c      which waiting sender goes next
 *   holders.*                     which receiver holds which messages
 *   deadlock.c                    detection of waits that could never end
 *   walk.h, list.*, cells.*       the list and its free space
 *   journal_slot.h                the journal of operations in progress
 *   failures.h, dead_letters.*    messages whose delivery fails
 *
 * Any peer can write anything into the file, so each index and length is read once and checked. */
#ifndef TANDEM_FIFO_INTERNAL_H
#define TANDEM_FIFO_INTERNAL_H

#include <string.h>

#include "fifo/format.h"
#include "queue/error.h"
#include "queue/notifier.h"
#include "queue/sample.h"
#include "queue/waiter.h"
#include "tandem/fifo.h"

/* Internal to offers: the capacity has room, but calls in progress hold the cells. */
#define OUT_OF_CELLS TANDEM_NO_SPACE

/* How far ahead senders and receivers fetch: enough to cover a miss to another socket. */
enum {
    PREFETCH_CELLS = 32
};

/* One receive holds no more than this, unless it is a single message. */
enum {
    MAX_BATCH_MESSAGES = 1024,
    MAX_BATCH_BYTES = 64 * 1024
};

struct tandem_fifo {
    queue queue; /* first, so that the JNI glue can treat both kinds alike */
    fifo_file *file;
    uint8_t *marks;
    char *cells;
    geometry geometry;
    uint32_t owner; /* the number of this handle's liveness lock, plus one */
    uint32_t is_checking_liveness;
    uint64_t next_liveness_check_ns;
    /* Where a C receiver joins up a split message, by receiver journal slot. */
    struct scratch {
        void *bytes;
        size_t size;
    } scratch[RECEIVER_JOURNAL_SLOTS];
    notifier_slot notifier;
};

/* Bytes that have no fixed address, as a Java array has none, and a way to copy pieces of them. To
 * send them, offer `message` itself, with NULL for its data. */
typedef struct foreign_array {
    tandem_message message;
    void (*copy)(const struct foreign_array *array, size_t offset, void *cells, size_t count);
} foreign_array;

/* Messages linked from `first` to `last`. */
typedef struct chain {
    uint32_t first;
    uint32_t last;
    position amount; /* how many messages and cells */
    position start;  /* the position written in `first` */
} chain;

/* call_open.c: opens without warming the pages. A READ_ONLY handle is no peer, and is good only for
 * call_inspect.c, holders.c and fifo_sample. */
tandem_status fifo_attach(const char *name, const tandem_queue_options *options, file_access wanted,
                          tandem_fifo **fifo, tandem_error *error);
/* The same, for the administration of a FIFO that exists. */
tandem_status fifo_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                  tandem_fifo **fifo);

/* step_push.c: adds between 1 and `count` messages in one step, or fails. It never waits. */
tandem_status fifo_try_offer(tandem_fifo *fifo, const tandem_message *messages, size_t count,
                             bool at_front, size_t *sent);

/* The cells that an offer could add now. An empty list takes any, and so does a corrupt one, so
 * that the offer is tried and reports it. */
#define ANY_ROOM UINT32_MAX
#define RESERVERS_CHANNEL (1U << LENGTH_CHANNELS)
uint32_t fifo_room(const tandem_fifo *fifo);

/* A sender that is willing to wait. */
typedef struct waiting_sender {
    uint32_t cells;
    int64_t since; /* when it began to wait, by now_ns, or 0 if it has yet to */
} waiting_sender;

/* precedence.c */
ALWAYS_INLINE bool fifo_has_reservation(const tandem_fifo *fifo) {
    return cpu_load64(&fifo->file->precedence.since, RELAXED) != 0;
}
/* Whether its message fits, and is not held back for another's. */
bool fifo_admits(tandem_fifo *fifo, waiting_sender a);
/* Makes or renews its reservation, unless another has waited longer. Returns whether it holds
 * it. */
bool fifo_reserve_room(tandem_fifo *fifo, waiting_sender a);
/* The cells that this sender must leave free for the reserver. */
uint32_t fifo_room_kept_from(tandem_fifo *fifo, waiting_sender a);
/* How long a sender that is held back should sleep before it checks again. */
uint32_t fifo_hold_back_ns(const tandem_fifo *fifo);
void fifo_end_reservation(tandem_fifo *fifo, waiting_sender a, bool has_sent);

/* sleepers.c */
/* Lists the sender's need, and plans its sleep. Call it after registering on the room event
 * count. */
sleep_plan fifo_prepare_sleep(tandem_fifo *fifo, waiting_sender a);
/* Call this after the last attempt of a sender that has waited, or has found a reservation. */
void fifo_withdraw(tandem_fifo *fifo, waiting_sender a, bool has_sent);
/* Wakes a sender whose message fits. */
void fifo_share_room(tandem_fifo *fifo);

/* deadlock.c. A holder is a hash that tells a thread from others, in any process. */
uint32_t own_holder(void);
/* For a call that waits with no timeout, for a receiver's journal slot (TANDEM_BUSY) or for cells.
 * Marks the holder's slots as stuck, and returns whether the shortage could be ended only by
 * handlers that are stuck too, the caller's among them. */
bool fifo_is_deadlocked(tandem_fifo *fifo, uint32_t holder, tandem_status shortage);
/* Call this after fifo_is_deadlocked has returned false and the caller has napped. */
void fifo_unmark_stuck(tandem_fifo *fifo, uint32_t holder);
/* As keep_napping, but also false if the wait is deadlocked. */
bool fifo_outwait_shortage(tandem_fifo *fifo, waiter *w, tandem_status shortage);

/* step_pop.c */
typedef struct batch {
    journal_slot *journal_slot;
    uint32_t first;
    uint32_t count;
    bool more_waiting;
    /* Set by the caller: no handler will run, so a sender's journal slot will do. Handlers that
     * fill the receivers' journal slots can then still poll. */
    bool may_borrow_journal_slot;
    bool has_failures; /* set by fifo_take_copies */
} batch;

/* Moves up to `limit` messages into a journal slot, HOLDING. TANDEM_TOO_LARGE, with `*first_length`
 * set, if the first is longer than `longest`. */
tandem_status fifo_take(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                        size_t *first_length);

/* Call these three only after a sequentially consistent change of the list. */
ALWAYS_INLINE bool has_sleepers(const tandem_fifo *fifo, event_name name) {
    return UNLIKELY(has_waiters(event_count_in_head(&fifo->queue, name)));
}

ALWAYS_INLINE void fifo_wake_receivers(const tandem_fifo *fifo, uint32_t messages) {
    event_count *b = event_count_in_head(&fifo->queue, MESSAGES_EVENT);
    if (has_sleepers(fifo, MESSAGES_EVENT)) {
        event_count_notify_one(b, messages > 1);
    }
}

ALWAYS_INLINE void fifo_wake_senders(tandem_fifo *fifo) {
    if (has_sleepers(fifo, ROOM_EVENT)) {
        fifo_share_room(fifo);
    }
}

/* Applies the poll backoff and any due liveness check, and returns whether there are messages. */
bool fifo_check_for_messages(tandem_fifo *fifo);

/* call_notify.c: a readiness_test. */
bool fifo_is_ready(queue *q, uint32_t progress);

/* call_poll.c: as tandem_fifo_poll with no wait, if the message has `ready_length` bytes, or as
 * many as the array. A message of another length that fits is copied too, but stays in the journal
 * slot: the caller counts it as acknowledged or not, and then calls fifo_release. */
#define POLL_IS_HELD TANDEM_MISMATCH
tandem_status fifo_poll_staged(tandem_fifo *fifo, void *buffer, size_t size, size_t ready_length,
                               batch *taken, size_t *length);
tandem_status fifo_poll_foreign(tandem_fifo *fifo, const foreign_array *target, batch *taken,
                                size_t *length);

/* call_copy.c: as tandem_fifo_poll with no wait, but the message stays. */
tandem_status fifo_peek(tandem_fifo *fifo, void *buffer, size_t size, size_t *length);

/* Messages cross to and from Java as copy records: length:4 | failures:4 | payload, padded to 8.
 * Only fifo_take_copies fills in the failures. */
enum {
    COPY_HEADER_BYTES = 8,
    COPY_ALIGNMENT = 8
};

ALWAYS_INLINE size_t copy_record_bytes(uint32_t length) {
    return ((size_t)COPY_HEADER_BYTES + length + COPY_ALIGNMENT - 1) & -(size_t)COPY_ALIGNMENT;
}

ALWAYS_INLINE void write_copy_header(char *record, uint32_t length, uint32_t failures) {
    memcpy(record, &length, sizeof length);
    memcpy(record + sizeof length, &failures, sizeof failures);
}

/* How far a copy of all the messages has come. It starts as zeros. */
typedef struct fifo_cursor {
    uint64_t tag;   /* of the left end, */
    uint32_t first; /* which is this cell */
    uint32_t last;
    uint32_t next;     /* 0 once `last` is copied */
    uint32_t cells;    /* copied so far */
    position expected; /* of `next` */
} fifo_cursor;

/* call_copy.c: writes the next messages out as copy records, and sets `*used` to their bytes. The
 * pieces add up to the FIFO as it was during the first call; TANDEM_EMPTY follows the last of them.
 * TANDEM_MISMATCH if the left end has changed, and the copy must start again. TANDEM_TOO_LARGE,
 * with the size that it needs in `*used`, if the buffer cannot hold one more message. */
tandem_status fifo_copy_piece(tandem_fifo *fifo, fifo_cursor *cursor, char *buffer, size_t size,
                              size_t *used);

/* call_copy.c: copies the dead receivers' batches, which will return first, and then the list. */
tandem_status fifo_sample(tandem_fifo *fifo, sample *s);

/* holders.c */
bool fifo_has_dead_peer(const tandem_fifo *fifo);
void fifo_find_holders(const tandem_fifo *fifo, holder_visitor visit, void *context);

/* call_receive.c: takes a batch and writes it out as copy records. `size` is at least
 * MAX_BATCH_BYTES. The caller counts the journal slot's `acknowledged` up, and then releases it.
 * Dead letters are moved on the way. */
tandem_status fifo_take_copies(tandem_fifo *fifo, size_t limit, char *buffer, size_t size,
                               batch *taken, size_t *first_length);

/* step_complete.c: brings a journal slot from any phase to IDLE, in which it holds nothing. */
tandem_status fifo_complete_or_roll_back(tandem_fifo *fifo, journal_slot *l);
/* Undoes a PUSHING journal slot whose chain is not in the list. */
tandem_status fifo_discard_unsent(tandem_fifo *fifo, journal_slot *l);
/* Frees the acknowledged messages of a HOLDING slot of this handle, returns the rest to the list,
 * and leaves the slot. */
tandem_status fifo_release(tandem_fifo *fifo, journal_slot *l);
/* The same, but it counts a failure against the message that was being handled. */
tandem_status fifo_release_blaming(tandem_fifo *fifo, journal_slot *l);

/* step_deliver.c: passes a batch to the handler, and adds the messages that it accepts to
 * `*acknowledged`. TANDEM_REJECTED if the handler refuses one. */
tandem_status fifo_hand_over(tandem_fifo *fifo, const batch *taken, tandem_handler handler,
                             void *context, size_t *acknowledged);
/* Whether a batch's first message has failed too often. It is then alone in its batch. */
bool fifo_holds_dead_letter(const tandem_fifo *fifo, const batch *taken);
/* Moves that message to the dead letters. It releases the slot, even with TANDEM_NOT_MOVED. */
tandem_status fifo_move_and_release(tandem_fifo *fifo, journal_slot *l);
/* Releases the slot after its handler has failed. The message that was being handled gains a
 * failure, or is moved to the dead letters if it has failed too often. */
tandem_status fifo_fail_and_release(tandem_fifo *fifo, journal_slot *l);

/* step_recover.c: takes a liveness lock, and recovers what any dead peer held. */
tandem_status fifo_join(tandem_fifo *fifo, const task *t);
void fifo_check_liveness_now(tandem_fifo *fifo);

ALWAYS_INLINE bool is_liveness_check_due(const tandem_fifo *fifo) {
    return UNLIKELY((uint64_t)coarse_now_ns() >=
                    cpu_load64(&fifo->next_liveness_check_ns, RELAXED));
}

/* Recovers dead peers, if a liveness check is due. */
ALWAYS_INLINE void fifo_check_liveness(tandem_fifo *fifo) {
    if (is_liveness_check_due(fifo)) {
        fifo_check_liveness_now(fifo);
    }
}

/* call_inspect.c: NULL, or what is corrupt. The first takes constant time. */
const char *fifo_quick_check(tandem_fifo *fifo);
const char *fifo_verify(tandem_fifo *fifo);
tandem_status fifo_measure(tandem_fifo *fifo, position *size);

#endif
