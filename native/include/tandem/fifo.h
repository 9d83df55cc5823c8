/* A message queue in a shared file, for any number of senders and receivers in C and Java.
 *
 * Threads:  any number may share a handle, except during tandem_fifo_close. A child of fork must
 *           open a handle of its own; until it execs or exits, its parent's counts as alive.
 * Ordering: linearizable. A message whose offer returned TANDEM_OK arrives whole and in order.
 * Progress: lock-free, for up to 127 offers and 127 receives in progress at once. Beyond that, a
 *           call waits for its timeout and then returns TANDEM_BUSY. Whatever a dead process held
 *           is recovered automatically.
 * Waiting:  an offer proceeds as soon as its message fits, and other waiting offers cannot starve
 *           it. A call with TANDEM_FOREVER from inside a handler returns TANDEM_BUSY or TANDEM_FULL
 *           instead of deadlocking, if all that it needs is held by handlers in such calls.
 * Errors:   besides those listed, TANDEM_CLOSED after tandem_fifo_shutdown, and TANDEM_BAD_FILE.
 *
 * Offers never allocate. With TANDEM_NO_WAIT they never block, so a real-time thread may send. */
#ifndef TANDEM_FIFO_H
#define TANDEM_FIFO_H

#include "tandem/queue.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_FIFO_MAX_CAPACITY (UINT64_C(64) << 30)

typedef struct tandem_fifo tandem_fifo;

/* Opens a FIFO, creating it if need be. A message uses its length plus 32 bytes of the capacity,
 * rounded up to a multiple of 64. Errors: those of tandem_queue_stat, TANDEM_EXISTS,
 * TANDEM_NO_SPACE, TANDEM_UNSUPPORTED. */
TANDEM_API tandem_status tandem_fifo_open(const char *name, const tandem_queue_options *options,
                                          tandem_fifo **fifo, tandem_error *error);

/* Makes this handle's waits, present and future, and its other calls return TANDEM_CLOSED. It is
 * safe in a signal handler. */
TANDEM_API void tandem_fifo_shutdown(tandem_fifo *fifo);

/* Frees a handle that no thread is using. The messages stay. Does nothing to NULL. */
TANDEM_API void tandem_fifo_close(tandem_fifo *fifo);

/* Whether the name that this handle was opened by no longer leads to its file, which has been
 * deleted, moved away or replaced. The handle goes on working, but only with handles that are
 * already open on that file. The result is exact for up to 100 calls a second, in bursts of up to
 * 32. Further calls make no system call, and their result may be 20 ms old. It works after
 * shutdown. */
TANDEM_API bool tandem_fifo_is_removed(const tandem_fifo *fifo);

/* An eighth of the capacity, but at least 1 MiB, and at most the capacity or 256 MiB. */
TANDEM_API size_t tandem_fifo_max_message_length(const tandem_fifo *fifo);

/* Copies a message to the back, or to the front, waiting up to the timeout for room.
 * Errors: TANDEM_FULL, TANDEM_TOO_LARGE. */
TANDEM_API tandem_status tandem_fifo_offer(tandem_fifo *fifo, const void *data, size_t length,
                                           int64_t timeout_ns);
TANDEM_API tandem_status tandem_fifo_offer_first(tandem_fifo *fifo, const void *data, size_t length,
                                                 int64_t timeout_ns);

/* Adds messages in order, many with one atomic step; other senders' may fall between them. Sets
 * `*sent` whatever the outcome, and returns TANDEM_OK only if all were sent. If one is too large,
 * none is sent. Errors: those of tandem_fifo_offer. */
TANDEM_API tandem_status tandem_fifo_offer_batch(tandem_fifo *fifo, const tandem_message *messages,
                                                 size_t count, size_t *sent, int64_t timeout_ns);

/* Moves the first message into `buffer`. It is acknowledged before the call returns, so it is lost
 * if the process dies before acting on it: at most once. Errors: TANDEM_EMPTY; TANDEM_TOO_LARGE,
 * with `*length` set and the message left in place. */
TANDEM_API tandem_status tandem_fifo_poll(tandem_fifo *fifo, void *buffer, size_t size,
                                          size_t *length, int64_t timeout_ns);

/* Waits for a message, then hands up to `limit` to `handler`. If the handler refuses one or the
 * process dies, the unacknowledged ones return to the front, in order: at least once. Sets
 * `*acknowledged` whatever the outcome. Errors: TANDEM_EMPTY, TANDEM_REJECTED, TANDEM_NO_SPACE. */
TANDEM_API tandem_status tandem_fifo_drain(tandem_fifo *fifo, tandem_handler handler, void *context,
                                           size_t limit, size_t *acknowledged, int64_t timeout_ns);

/* Reads the FIFO's statistics. It makes a system call or two for each peer. */
TANDEM_API tandem_status tandem_fifo_stat(tandem_fifo *fifo, tandem_queue_stats *stats);

/* Discards as many messages as are waiting when it is called, and says how many. */
TANDEM_API tandem_status tandem_fifo_clear(tandem_fifo *fifo, uint64_t *discarded);

#ifdef __cplusplus
}
#endif
#endif
