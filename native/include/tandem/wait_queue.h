/* A queue in which threads sleep until another thread wakes them.
 *
 * Threads:  any of one process; only destroy needs the queue to itself.
 * Ordering: if a thread makes a condition true and then wakes, a waiter either sees the condition
 *           or is in the queue for that wake. A woken thread sees all that its waker wrote before.
 * Progress: joining, leaving and choosing a waiter are lock-free, with up to 256 wakes in progress
 *           at once; beyond that, joining may wait for one to end. A waker that is stopped after it
 *           has chosen a waiter delays that waiter alone. Only create allocates. */
#ifndef TANDEM_WAIT_QUEUE_H
#define TANDEM_WAIT_QUEUE_H

#include <stdbool.h>
#include <stdint.h>

#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_WAIT_QUEUE_MAX_CAPACITY 10000000U

typedef struct tandem_wait_queue tandem_wait_queue;

/* Runs on the waiting thread, and is not called again once it has returned true. It may therefore
 * have a side effect, such as taking a permit. */
typedef bool (*tandem_wait_condition)(void *context);

/* Makes a queue for `capacity` waiters at once. Errors: TANDEM_INVALID, TANDEM_NO_SPACE. */
TANDEM_API tandem_status tandem_wait_queue_create(uint32_t capacity, tandem_wait_queue **queue);
/* Does nothing to NULL. */
TANDEM_API void tandem_wait_queue_destroy(tandem_wait_queue *queue);

/* Waits until the condition holds, evaluating it at the start and after each wake-up. With a NULL
 * condition, waits for one wake-up. A wake-up that races the timeout is either taken by this call
 * or goes to another waiter. One that arrives when the condition has already held is passed on.
 * Errors: TANDEM_TIMED_OUT; TANDEM_FULL if `capacity` threads are waiting. */
TANDEM_API tandem_status tandem_wait_queue_await(tandem_wait_queue *queue,
                                                 tandem_wait_condition condition, void *context,
                                                 int64_t timeout_ns);

/* Wakes the thread that has waited longest. False if none was waiting. */
TANDEM_API bool tandem_wait_queue_wake_one(tandem_wait_queue *queue);
/* Wakes all that were waiting, and perhaps some that come during the call. Returns how many. */
TANDEM_API uint32_t tandem_wait_queue_wake_all(tandem_wait_queue *queue);

#ifdef __cplusplus
}
#endif
#endif
