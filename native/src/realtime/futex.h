/* The futex calls of the real-time primitives. A deadline is a time of now_ns. */
#ifndef TANDEM_REALTIME_FUTEX_H
#define TANDEM_REALTIME_FUTEX_H

#include <stdint.h>

/* The parts of a priority-inheriting futex's word. */
#define PI_HAS_WAITERS UINT32_C(0x80000000)
#define PI_OWNER_DIED UINT32_C(0x40000000)
#define PI_OWNER_ID UINT32_C(0x3fffffff)

/* TANDEM_FOREVER if the sum is beyond it. */
int64_t deadline_after(int64_t timeout_ns);

/* These work within one process. The wait may end early for no reason. */
void futex_wait_until(uint32_t *word, uint32_t expected, int64_t deadline);
void futex_wake_one(uint32_t *word);

/* These work across processes, and return 0 or an errno. ETIMEDOUT may come early. */
int futex_lock_pi(uint32_t *word, int64_t deadline);
int futex_try_lock_pi(uint32_t *word);
int futex_unlock_pi(uint32_t *word);

/* Sleeps on `wait_word` until futex_requeue_pi makes the caller a waiter for `word`, and then waits
 * as futex_lock_pi does. EAGAIN if `wait_word` is not as expected, or a signal came. */
int futex_wait_requeue_pi(uint32_t *wait_word, uint32_t expected, uint32_t *word, int64_t deadline);
/* Moves the sleeper on `wait_word` to the waiters for `word`. EAGAIN if `wait_word` is not as
 * expected, or no thread sleeps on it. */
int futex_requeue_pi(uint32_t *wait_word, uint32_t expected, uint32_t *word);

#endif
