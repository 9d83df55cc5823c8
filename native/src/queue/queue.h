/* An open queue file: what the handles of all kinds begin with. */
#ifndef TANDEM_QUEUE_INTERNAL_H
#define TANDEM_QUEUE_INTERNAL_H

#include <sys/types.h>

#include "atomic/test_point.h"
#include "queue/error.h"
#include "queue/failures.h"
#include "queue/format.h"
#include "queue/poll_backoff.h"
#include "queue/removal.h"
#include "queue/spin_budget.h"
#include "tandem/queue.h"

typedef struct queue queue;

typedef struct queue_kind {
    tandem_queue_kind id;
    uint64_t max_capacity;
    /* The capacity that a queue gets when `requested` is asked for. */
    uint64_t (*granted_capacity)(uint64_t requested);
    uint64_t (*file_bytes)(uint64_t capacity);
    /* Brings a file of an older layout up to date before it is mapped, unless this is NULL. */
    tandem_status (*upgrade)(const task *t, queue *q);
} queue_kind;

typedef enum file_access {
    READ_WRITE,
    READ_ONLY /* the handle can neither write to its mappings nor take a liveness lock */
} file_access;

struct queue {
    file_head *head;
    event_count *event_counts[2]; /* where this handle waits, by event_name */
    /* If not NULL, senders read this instead of the handle's event count for messages. */
    event_count *waiters_flag;
    /* Set if other receivers may sleep on the same event count for messages. */
    bool (*has_messages)(queue *q);
    uint32_t shut_down;
    bool busy_spin;
    /* The other side publishes with no fence of its own, so a sleeper has to fence it. */
    bool fences_peer;
    uint32_t fenced_token;  /* the last token for which it did that */
    uint32_t settled_token; /* the last token with which it has had a whole nap */
    /* Closing leaves zero pages in place of the file, so that Java's views of it cannot fault. */
    bool keeps_addresses;
    file_access access; /* set before queue_open */
    int file;
    name_watch *name;
    dead_letters dead_letters;
    uint64_t opener;   /* its process_mark */
    identity identity; /* a private copy: peers can overwrite the shared one */
    /* Padding, since a handle's senders read the fields on both sides. */
    char before_poll_backoff[SHARING_DISTANCE];
    poll_backoff poll_backoff;
    spin_budget budgets[2]; /* by event_name */
    char after_poll_backoff[SHARING_DISTANCE];
};

/* The options of a call that works by name, on a queue that exists. */
static inline tandem_queue_options admin_options(uint32_t flags) {
    return (tandem_queue_options){.flags = (flags & TANDEM_PATH) | TANDEM_MUST_EXIST};
}

/* The number in TANDEM_PARTITIONS, or 0. */
static inline uint32_t partitions_asked(uint32_t flags) {
    return flags / TANDEM_PARTITIONS(1);
}

/* Opens, or creates, and maps a file of the given kind. A new file is zero after its identity. */
tandem_status queue_open(queue *q, const char *name, const tandem_queue_options *options,
                         const queue_kind *kind, tandem_error *error);
/* Opens another handle's file as a peer of that handle. */
tandem_status queue_reopen(queue *q, const queue *original, const queue_kind *kind, const task *t);

enum {
    MAX_WARMED_BYTES = 256 << 20
};

/* Faults the pages in, so that the first lap is as fast as the rest, unless the file is huge. */
void queue_warm(const queue *q);

void queue_shutdown(queue *q);
void queue_close(queue *q);

/* Whether this process is a forked child of the opener, and so must leave its state alone. */
bool queue_is_inherited(const queue *q);

static inline uint32_t queue_process_id(const queue *q) {
    return (uint32_t)q->opener;
}

static inline bool queue_is_removed(const queue *q) {
    return name_watch_is_removed(q->name, q->file);
}

typedef void (*holder_visitor)(void *context, const tandem_holder_stats *holder);

/* Fills the fields that the kinds share. */
void queue_stat(const queue *q, tandem_queue_stats *stats);

/* A busy-spinning handle has asked for the least latency, so it has no poll backoff. */
ALWAYS_INLINE void queue_note_taken(queue *q, uint32_t count, bool has_caught_up) {
    if (!q->busy_spin) {
        poll_backoff_note(&q->poll_backoff, count, has_caught_up);
    }
}

/* Relaxed: a waiter reads the flag after it registers, and queue_shutdown notifies after it sets
 * the flag. */
ALWAYS_INLINE bool queue_is_shut_down(const queue *q) {
    return cpu_load32(&q->shut_down, RELAXED) != 0;
}

#endif
