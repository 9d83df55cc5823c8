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
#include "realtime/scheduling.h"
#include "realtime/succession.h"

enum {
    PAUSE_NS = 20000,
    /* The event count once the waiter's thread has ended. A request's number is odd. */
    DISMISSED = 2
};

typedef struct proxy_waiter {
    uint32_t waiters_flag; /* the waiter sleeps here; a request's number while that is open */
    uint32_t event_count;  /* the proxy waiter sleeps here; the latest request's number */
    uint32_t is_marking;   /* the proxy waiter may be touching the lock's memory */
    tandem_helping_lock *_Atomic lock;
    const locker *waiter;
    pthread_t thread;
    scheduling scheduling;
} proxy_waiter;

static pthread_key_t own_proxy_waiter;
static bool has_proxy_waiters;

/* A waiter that has returned may unmap the lock. It closes the has-waiters flag and then reads the
 * flag, and this does the reverse, so all four accesses are sequentially consistent. */
static void mark_for_waiter(proxy_waiter *self, tandem_helping_lock *lock, uint32_t request) {
    cpu_store32(&self->is_marking, true, SEQ_CST);
    if (cpu_load32(&self->waiters_flag, SEQ_CST) == request) {
        mark_if_owner_is_dead(lock, self->waiter);
    }
    cpu_store32(&self->is_marking, false, SEQ_CST);
}

/* Only its timeout can wake the waiter at the has-waiters flag, so this does not give up. The lock
 * may be a later request's, but the kernel then finds the has-waiters flag changed. */
static void serve(proxy_waiter *self, uint32_t request) {
    tandem_helping_lock *lock = atomic_load_explicit(&self->lock, memory_order_relaxed);
    for (unsigned tries = 0; cpu_load32(&self->waiters_flag, RELAXED) == request; tries++) {
        int failure = futex_requeue_pi(&self->waiters_flag, request, futex_of(lock));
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
    pthread_setname_np(pthread_self(), "tandem-proxy_waiter");
    for (uint32_t served = 0;;) {
        /* Acquire: it pairs with ring. */
        uint32_t request = cpu_load32(&self->event_count, ACQUIRE);
        if (request == DISMISSED) {
            pages_free(self, sizeof *self);
            return NULL;
        }
        if (request == served) {
            futex_wait_until(&self->event_count, served, TANDEM_FOREVER);
        } else {
            serve(self, request);
            served = request;
        }
    }
}

static void ring(proxy_waiter *mine, uint32_t request) {
    cpu_store32(&mine->event_count, request, RELEASE);
    futex_wake_one(&mine->event_count);
}

static void dismiss(void *mine) {
    ring(mine, DISMISSED);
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

/* At load, since a pthread_once could make an urgent thread wait for an idle one. */
__attribute__((constructor(101))) static void prepare_for_proxy_waiters(void) {
    has_proxy_waiters = kernel_requeues_safely() &&
                        pthread_key_create(&own_proxy_waiter, dismiss) == 0 &&
                        pthread_atfork(NULL, NULL, forget_the_parents_proxy_waiter) == 0;
}

static proxy_waiter *hire(const locker *me) {
    proxy_waiter *hired = pages_allocate(sizeof *hired);
    if (hired == NULL) {
        return NULL;
    }
    hired->waiter = me;
    if (pthread_setspecific(own_proxy_waiter, hired) != 0 ||
        !start_detached_thread(&hired->thread, run_proxy_waiter, hired)) {
        pthread_setspecific(own_proxy_waiter, NULL);
        pages_free(hired, sizeof *hired);
        return NULL;
    }
    return hired;
}

/* A less urgent proxy waiter could be kept from lending the waiter's priority, so it is not used.
 */
static proxy_waiter *ready_proxy_waiter(const locker *me) {
    proxy_waiter *mine = pthread_getspecific(own_proxy_waiter);
    mine = mine != NULL ? mine : hire(me);
    return mine != NULL && schedule_like_caller(mine->thread, &mine->scheduling) ? mine : NULL;
}

static int wait_at_waiters_flag(proxy_waiter *mine, tandem_helping_lock *lock, int64_t deadline) {
    uint32_t request = cpu_load32(&mine->waiters_flag, RELAXED) + 1;
    atomic_store_explicit(&mine->lock, lock, memory_order_relaxed);
    cpu_store32(&mine->waiters_flag, request, RELAXED); /* ringing publishes both */
    ring(mine, request);
    int failure = futex_wait_requeue_pi(&mine->waiters_flag, request, futex_of(lock), deadline);
    cpu_store32(&mine->waiters_flag, request + 1, SEQ_CST);
    while (cpu_load32(&mine->is_marking, SEQ_CST)) {
        sleep_ns(PAUSE_NS);
    }
    return failure;
}

int lock_with_proxy_waiter(tandem_helping_lock *lock, const locker *me, int64_t deadline) {
    if (!has_proxy_waiters) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* The proxy waiter could not pass on a refusal. */
    int failure = futex_try_lock_pi(futex_of(lock));
    if (failure != EAGAIN) {
        return failure;
    }
    TEST_POINT("lock.ushering");
    proxy_waiter *mine = ready_proxy_waiter(me);
    failure = mine != NULL ? wait_at_waiters_flag(mine, lock, deadline) : ENOSYS;
    if (failure == ENOSYS) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* The lock may have been free all along, if the proxy waiter was kept from running. */
    return failure == ETIMEDOUT ? futex_try_lock_pi(futex_of(lock)) : failure;
}
