#include "realtime/proxy_waiter.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/utsname.h>

#include "atomic/test_point.h"
#include "os/kernel.h"
#include "os/memory.h"
#include "os/thread.h"
#include "realtime/lock_words.h"
#include "realtime/owner_recovery.h"
#include "realtime/scheduling.h"

enum {
    PAUSE_NS = 20000,
    /* The value of latest_request once the waiter's thread has ended. A request's number is odd. */
    STOP_REQUEST = 2
};

typedef struct proxy_waiter {
    uint32_t open_request;   /* the waiter's futex: a request's number, until its wait ends */
    uint32_t latest_request; /* the proxy's futex: the latest request's number */
    uint32_t is_marking;     /* the proxy may be accessing the lock's memory */
    tandem_helping_lock *_Atomic lock;
    const locker *waiter;
    pthread_t thread;
    scheduling scheduling;
} proxy_waiter;

static pthread_key_t own_proxy_waiter;
static bool has_proxy_waiters;

/* A waiter that has returned may unmap the lock. So the waiter changes open_request and then reads
 * is_marking, and this function sets is_marking and then reads open_request. All four accesses are
 * sequentially consistent, so that at least one side sees the other. */
static void mark_for_waiter(proxy_waiter *self, tandem_helping_lock *lock, uint32_t request) {
    cpu_store32(&self->is_marking, true, SEQ_CST);
    if (cpu_load32(&self->open_request, SEQ_CST) == request) {
        mark_if_owner_is_dead(lock, self->waiter);
    }
    cpu_store32(&self->is_marking, false, SEQ_CST);
}

/* Until it is requeued, only its timeout can wake the waiter, so this retries for as long as the
 * request is open. The lock may belong to a later request, but the kernel then finds open_request
 * changed, and does nothing. */
static void serve(proxy_waiter *self, uint32_t request) {
    tandem_helping_lock *lock = atomic_load_explicit(&self->lock, memory_order_relaxed);
    for (unsigned tries = 0; cpu_load32(&self->open_request, RELAXED) == request; tries++) {
        int failure = futex_requeue_pi(&self->open_request, request, futex_of(lock));
        if (failure == 0) {
            return;
        }
        if (failure != EAGAIN) {
            mark_for_waiter(self, lock, request);
        }
        if (tries == 0) {
            sched_yield(); /* most often, the waiter is not asleep yet */
        } else {
            sleep_ns(failure == EAGAIN ? PAUSE_NS : NANOS_PER_MILLI);
        }
    }
}

static void *run_proxy_waiter(void *argument) {
    proxy_waiter *self = argument;
    pthread_setname_np(pthread_self(), "tandem-proxy");
    for (uint32_t served = 0;;) {
        /* Acquire: it pairs with notify_proxy. */
        uint32_t request = cpu_load32(&self->latest_request, ACQUIRE);
        if (request == STOP_REQUEST) {
            pages_free(self, sizeof *self);
            return NULL;
        }
        if (request == served) {
            futex_wait_until(&self->latest_request, served, TANDEM_FOREVER);
        } else {
            serve(self, request);
            served = request;
        }
    }
}

static void notify_proxy(proxy_waiter *mine, uint32_t request) {
    cpu_store32(&mine->latest_request, request, RELEASE);
    futex_wake_one(&mine->latest_request);
}

static void stop_proxy(void *mine) {
    notify_proxy(mine, STOP_REQUEST);
}

static void forget_the_parents_proxy_waiter(void) {
    pthread_setspecific(own_proxy_waiter, NULL);
}

bool kernel_requeues_safely(void) {
    struct utsname system;
    if (uname(&system) != 0) {
        return false;
    }
    char *rest;
    long major = strtol(system.release, &rest, 10);
    return major > 7 || (major == 7 && *rest == '.' && strtol(rest + 1, NULL, 10) >= 1);
}

/* Runs when the library is loaded, since a pthread_once could cause a priority inversion. */
__attribute__((constructor(101))) static void prepare_for_proxy_waiters(void) {
    has_proxy_waiters = kernel_requeues_safely() &&
                        pthread_key_create(&own_proxy_waiter, stop_proxy) == 0 &&
                        pthread_atfork(NULL, NULL, forget_the_parents_proxy_waiter) == 0;
}

static proxy_waiter *start_proxy(const locker *me) {
    proxy_waiter *proxy = pages_allocate(sizeof *proxy);
    if (proxy == NULL) {
        return NULL;
    }
    proxy->waiter = me;
    if (pthread_setspecific(own_proxy_waiter, proxy) != 0 ||
        !start_detached_thread(&proxy->thread, run_proxy_waiter, proxy)) {
        pthread_setspecific(own_proxy_waiter, NULL);
        pages_free(proxy, sizeof *proxy);
        return NULL;
    }
    return proxy;
}

/* Returns NULL unless the proxy can run at the waiter's priority. At a lower one it could be kept
 * from running, and the waiter's priority would then not be lent to the owner. */
static proxy_waiter *ready_proxy_waiter(const locker *me) {
    proxy_waiter *mine = pthread_getspecific(own_proxy_waiter);
    mine = mine != NULL ? mine : start_proxy(me);
    return mine != NULL && schedule_like_caller(mine->thread, &mine->scheduling) ? mine : NULL;
}

static int wait_for_requeue(proxy_waiter *mine, tandem_helping_lock *lock, int64_t deadline) {
    uint32_t request = cpu_load32(&mine->open_request, RELAXED) + 1;
    atomic_store_explicit(&mine->lock, lock, memory_order_relaxed);
    cpu_store32(&mine->open_request, request, RELAXED); /* notify_proxy publishes both */
    notify_proxy(mine, request);
    int failure = futex_wait_requeue_pi(&mine->open_request, request, futex_of(lock), deadline);
    cpu_store32(&mine->open_request, request + 1, SEQ_CST);
    while (cpu_load32(&mine->is_marking, SEQ_CST)) {
        sleep_ns(PAUSE_NS);
    }
    return failure;
}

int lock_with_proxy_waiter(tandem_helping_lock *lock, const locker *me, int64_t deadline) {
    if (!has_proxy_waiters) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* Try first, since the proxy has no way to report the kernel's refusal to the waiter. */
    int failure = futex_try_lock_pi(futex_of(lock));
    if (failure != EAGAIN) {
        return failure;
    }
    TEST_POINT("lock.before_proxy_wait");
    proxy_waiter *mine = ready_proxy_waiter(me);
    failure = mine != NULL ? wait_for_requeue(mine, lock, deadline) : ENOSYS;
    if (failure == ENOSYS) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* The lock may have been free all along, if the proxy waiter was kept from running. */
    return failure == ETIMEDOUT ? futex_try_lock_pi(futex_of(lock)) : failure;
}
