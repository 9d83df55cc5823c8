/* What FIFOs, rings and topics share: names, options, errors, statistics and administration.
 *
 * A queue is a file. A name stands for a file in $TANDEM_DIR, or by default in a private folder of
 * the user's in shared memory. It has 1 to 255 bytes, no '/' or control character, and no leading
 * dot.
 *
 * Threads:  any. Each call opens the queue for itself, so none is fit for a signal handler or a
 *           real-time thread.
 * Ordering: a call sees every send and receive that returned before it began.
 * Progress: they make system calls, but block no sender or receiver.
 * Errors:   as listed. Of the pointers, only `error` may be NULL. */
#ifndef TANDEM_QUEUE_H
#define TANDEM_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A signal does not end a wait on a queue, but a shutdown does. */

typedef enum tandem_queue_kind {
    TANDEM_FIFO = 1,
    TANDEM_RING = 2,
    TANDEM_TOPIC = 3
} tandem_queue_kind;

typedef enum tandem_queue_flag {
    TANDEM_MUST_EXIST = 1,  /* fail with TANDEM_NOT_FOUND rather than create a queue or a group */
    TANDEM_MUST_CREATE = 2, /* fail with TANDEM_EXISTS rather than open */
    TANDEM_PATH = 4,        /* the name is a path, to be used as it is */
    TANDEM_BUSY_SPIN = 8,   /* waits spin and never sleep */
    TANDEM_OVERWRITE = 16,  /* a topic that is never full, and has only watchers */
    /* The rest are for a topic's group. A sender ignores them. */
    TANDEM_EXCLUSIVE = 32,       /* the group's only receiver; else an open gets TANDEM_BUSY */
    TANDEM_START_AT_LATEST = 64, /* a new group gets only what is sent from now on */
    TANDEM_TEMPORARY = 128       /* the group goes when its last receiver closes or dies */
} tandem_queue_flag;

/* Among the flags, the number of a new topic's partitions, which is 1 by default. */
#define TANDEM_PARTITIONS(count) ((uint32_t)(count) << 8)
#define TANDEM_MAX_PARTITIONS 64

/* A field left zero takes its default, and NULL takes them all. A queue that already exists keeps
 * the capacity and the mode that it has. */
typedef struct tandem_queue_options {
    uint64_t capacity; /* in bytes; 16 MiB by default */
    uint32_t mode;     /* permission bits, whatever the umask; 0600 by default */
    uint32_t flags;    /* tandem_queue_flag bits */
} tandem_queue_options;

/* A sentence that says what failed and what to do. Wherever one is asked for, NULL will do. */
typedef struct tandem_error {
    char message[1024];
} tandem_error;

typedef struct tandem_message {
    const void *data;
    size_t length;
} tandem_message;

/* `data` is valid until the handler returns. Returning true acknowledges the message. Returning
 * false leaves it, and those after it, at the front of the queue. A handler must return: no
 * longjmp, and no exception. */
typedef bool (*tandem_handler)(void *context, const void *data, size_t length);

/* While the queue is in use, the fields may be from slightly different moments. */
typedef struct tandem_queue_stats {
    uint64_t capacity;
    uint64_t max_message_length;
    uint64_t messages;   /* waiting now */
    uint64_t bytes;      /* how much of the capacity they use */
    uint64_t sent;       /* since creation */
    uint64_t received;   /* acknowledged or cleared since creation; it never falls */
    uint64_t recoveries; /* times that a dead process's state was recovered */
    uint32_t peers;      /* open handles */
    uint32_t kind;       /* a tandem_queue_kind */
} tandem_queue_stats;

/* A receiver that has taken messages and has yet to acknowledge them. The library fills in this
 * struct, and may add fields at its end.
 *
 * In a FIFO, they count among the waiting `messages` only once the holder is dead. In a ring and a
 * topic they always do. A topic's holder may count its whole batch until it has acknowledged it. A
 * ring's holder has one message, and is reported only from the second message of a drain on. */
typedef struct tandem_holder_stats {
    const char *group; /* empty, unless the queue is a topic */
    uint64_t messages;
    uint32_t process_id; /* a hint: as its own PID namespace has it, or 0 if unknown */
    bool is_alive;       /* if not, another receiver has yet to take the messages back */
} tandem_holder_stats;

/* Writes the path of the folder that holds named queues. Returns TANDEM_TOO_LARGE if `size` bytes
 * do not hold it. */
TANDEM_API tandem_status tandem_queue_directory(char *path, size_t size);

/* These work on an existing queue of any kind. Of the flags, they heed TANDEM_PATH alone.
 * Errors: TANDEM_INVALID, TANDEM_NOT_FOUND, TANDEM_DENIED, TANDEM_BAD_FILE, TANDEM_SYSTEM. */

/* Reads the queue's statistics. This and the next three need only permission to read the file. */
TANDEM_API tandem_status tandem_queue_stat(const char *name, uint32_t flags,
                                           tandem_queue_stats *stats, tandem_error *error);
/* Reports each batch that is being handled. `holder` is valid until `on_holder` returns. */
TANDEM_API tandem_status tandem_queue_holders(const char *name, uint32_t flags,
                                              void (*on_holder)(void *context,
                                                                const tandem_holder_stats *holder),
                                              void *context, tandem_error *error);
/* Copies up to `limit` of the oldest waiting messages, takes none, and then hands the copies to
 * `handler` until it returns false. A topic's messages come ring by ring; if it overwrites, they
 * are nearly all that each ring still holds. Each copy is
 * whole, but there may be fewer than are waiting if the queue moves faster than they can be made.
 * An empty queue is no error. Errors: TANDEM_NO_SPACE if there is no memory for the copies. */
TANDEM_API tandem_status tandem_queue_peek(const char *name, uint32_t flags, tandem_handler handler,
                                           void *context, size_t limit, tandem_error *error);
/* Verifies the queue's structure, in time proportional to its size. Payloads carry no checksum. If
 * it may write to a FIFO, it first recovers what dead processes held, and so verifies that too. */
TANDEM_API tandem_status tandem_queue_check(const char *name, uint32_t flags, tandem_error *error);
/* Discards the waiting messages, and a topic's history. TANDEM_BUSY for a ring that has a receiver.
 */
TANDEM_API tandem_status tandem_queue_clear(const char *name, uint32_t flags, uint64_t *discarded,
                                            tandem_error *error);
/* Deletes the name; open handles go on working. Refuses a file that never was a queue. */
TANDEM_API tandem_status tandem_queue_remove(const char *name, uint32_t flags, tandem_error *error);

#ifdef __cplusplus
}
#endif
#endif
