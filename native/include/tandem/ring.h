/* The fastest queue: a ring of bytes in a shared file, for one sender and one receiver.
 *
 * Threads:  one at a time for each handle, except that any may call shutdown or stat. A child of
 *           fork keeps its parent's role occupied until it execs or exits.
 * Ordering: a message whose offer or commit returned TANDEM_OK arrives whole and in order.
 * Progress: wait-free. The role of a dead sender or receiver can be taken over at once.
 * Errors:   besides those listed, TANDEM_INVALID for a call that is not the handle's role,
 *           TANDEM_CLOSED after tandem_ring_shutdown, and TANDEM_BAD_FILE.
 *
 * Nothing allocates after open. With TANDEM_NO_WAIT nothing blocks. */
#ifndef TANDEM_RING_H
#define TANDEM_RING_H

#include "tandem/queue.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_RING_MAX_CAPACITY (UINT64_C(1) << 30)

typedef struct tandem_ring tandem_ring;

typedef enum tandem_ring_role {
    TANDEM_SENDER = 0,
    TANDEM_RECEIVER = 1
} tandem_ring_role;

/* Opens one side of a ring, creating the ring if need be. The capacity is rounded up to a power of
 * two, 64 at least. A message uses its length plus 8 bytes, rounded up to a multiple of 8.
 * Errors: TANDEM_BUSY if a living process has the role, and those of tandem_fifo_open. */
TANDEM_API tandem_status tandem_ring_open(const char *name, tandem_ring_role role,
                                          const tandem_queue_options *options, tandem_ring **ring,
                                          tandem_error *error);

/* Makes this handle's waits, present and future, and its other calls return TANDEM_CLOSED. It is
 * safe in a signal handler. */
TANDEM_API void tandem_ring_shutdown(tandem_ring *ring);

/* Frees a handle that no thread is using, and gives up its role. Does nothing to NULL. */
TANDEM_API void tandem_ring_close(tandem_ring *ring);

/* As tandem_fifo_is_removed. Any thread may call it. */
TANDEM_API bool tandem_ring_is_removed(const tandem_ring *ring);

/* Half the capacity, less 8 bytes. */
TANDEM_API size_t tandem_ring_max_message_length(const tandem_ring *ring);

/* Copies a message into the ring, waiting up to the timeout for room.
 * Errors: TANDEM_FULL, TANDEM_TOO_LARGE, and TANDEM_INVALID while a claim is open. */
TANDEM_API tandem_status tandem_ring_offer(tandem_ring *ring, const void *data, size_t length,
                                           int64_t timeout_ns);

/* Sets `*data` to `length` bytes inside the ring, aligned to 8, for the sender to fill. The claim
 * stays open, and unseen, until commit or abort. Errors: those of tandem_ring_offer. */
TANDEM_API tandem_status tandem_ring_claim(tandem_ring *ring, size_t length, void **data,
                                           int64_t timeout_ns);
/* Sends the first `length` bytes of the claim. TANDEM_INVALID if they were not claimed. After
 * a shutdown it aborts the claim, and returns TANDEM_CLOSED. */
TANDEM_API tandem_status tandem_ring_commit(tandem_ring *ring, size_t length);
/* Drops the open claim, if there is one. */
TANDEM_API void tandem_ring_abort(tandem_ring *ring);

/* As tandem_fifo_poll: at most once. */
TANDEM_API tandem_status tandem_ring_poll(tandem_ring *ring, void *buffer, size_t size,
                                          size_t *length, int64_t timeout_ns);

/* As tandem_fifo_drain: at least once. The handler sees the bytes in the ring itself. If it
 * receives from the same ring, that call returns TANDEM_INVALID. */
TANDEM_API tandem_status tandem_ring_drain(tandem_ring *ring, tandem_handler handler, void *context,
                                           size_t limit, size_t *acknowledged, int64_t timeout_ns);

/* Reads the ring's statistics, in either role. */
TANDEM_API tandem_status tandem_ring_stat(tandem_ring *ring, tandem_queue_stats *stats);

#ifdef __cplusplus
}
#endif
#endif
