/* A timed wait for a helping lock that ends in time.
 *
 * Since Linux 5.15, the first waiter for a priority-inheriting futex spins in the kernel for as
 * long as the owner runs, and does not check its timeout. A thread that is requeued to the futex
 * while it sleeps also lends its priority, but never starts that spin. Only another thread can
 * requeue it, so each thread that makes a timed wait gets a helper thread for that, its proxy
 * waiter, which ends when it does. */
#ifndef TANDEM_REALTIME_PROXY_WAITER_H
#define TANDEM_REALTIME_PROXY_WAITER_H

#include "realtime/helping_lock.h"
#include "realtime/locker.h"

/* As futex_lock_pi, to which it falls back if the thread cannot have a proxy waiter. */
int lock_with_proxy_waiter(tandem_helping_lock *lock, const locker *me, int64_t deadline);

/* Before Linux 7.1, a proxy waiter that closed a cycle of waiters could corrupt the kernel's memory
 * (CVE-2026-43499), and nothing shows whether an older kernel has the fix. */
bool kernel_requeues_safely(void);

#endif
