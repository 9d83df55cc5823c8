#include "realtime/usher.h"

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
    /* The bell once the waiter's thread has ended. A request's number is odd. */
    DISMISSED = 2
};

typedef struct usher {
    uint32_t gate;       /* the waiter sleeps here; a request's number while that is open */
    uint32_t bell;       /* the usher sleeps here; the latest request's number */
    uint32_t is_marking; /* the usher may be touching the lock's memory */
    tandem_helping_lock *_Atomic lock;
    const locker *waiter;
    pthread_t thread;
    scheduling scheduling;
} usher;

static pthread_key_t own_usher;
static bool has_ushers;

/* A waiter that has returned may unmap the lock. It closes the gate and then reads the flag, and
 * this does the reverse, so all four accesses are sequentially consistent. */
static void mark_for_waiter(usher *self, tandem_helping_lock *lock, uint32_t request) {
    cpu_store32(&self->is_marking, true, SEQ_CST);
    if (cpu_load32(&self->gate, SEQ_CST) == request) {
        mark_if_owner_is_dead(lock, self->waiter);
    }
    cpu_store32(&self->is_marking, false, SEQ_CST);
}

/* Only its timeout can wake the waiter at the gate, so this does not give up. The lock may be a
 * later request's, but the kernel then finds the gate changed. */
static void serve(usher *self, uint32_t request) {
    tandem_helping_lock *lock = atomic_load_explicit(&self->lock, memory_order_relaxed);
    for (unsigned tries = 0; cpu_load32(&self->gate, RELAXED) == request; tries++) {
        int failure = futex_requeue_pi(&self->gate, request, futex_of(lock));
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

static void *run_usher(void *argument) {
    usher *self = argument;
    pthread_setname_np(pthread_self(), "tandem-usher");
    for (uint32_t served = 0;;) {
        /* Acquire: it pairs with ring. */
        uint32_t request = cpu_load32(&self->bell, ACQUIRE);
        if (request == DISMISSED) {
            pages_free(self, sizeof *self);
            return NULL;
        }
        if (request == served) {
            futex_wait_until(&self->bell, served, TANDEM_FOREVER);
        } else {
            serve(self, request);
            served = request;
        }
    }
}

static void ring(usher *mine, uint32_t request) {
    cpu_store32(&mine->bell, request, RELEASE);
    futex_wake_one(&mine->bell);
}

static void dismiss(void *mine) {
    ring(mine, DISMISSED);
}

static void forget_the_parents_usher(void) {
    pthread_setspecific(own_usher, NULL);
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
__attribute__((constructor(101))) static void prepare_for_ushers(void) {
    has_ushers = kernel_requeues_safely() && pthread_key_create(&own_usher, dismiss) == 0 &&
                 pthread_atfork(NULL, NULL, forget_the_parents_usher) == 0;
}

static usher *hire(const locker *me) {
    usher *hired = pages_allocate(sizeof *hired);
    if (hired == NULL) {
        return NULL;
    }
    hired->waiter = me;
    if (pthread_setspecific(own_usher, hired) != 0 ||
        !start_detached_thread(&hired->thread, run_usher, hired)) {
        pthread_setspecific(own_usher, NULL);
        pages_free(hired, sizeof *hired);
        return NULL;
    }
    return hired;
}

/* A less urgent usher could be kept from lending the waiter's priority, so it is not used. */
static usher *ready_usher(const locker *me) {
    usher *mine = pthread_getspecific(own_usher);
    mine = mine != NULL ? mine : hire(me);
    return mine != NULL && schedule_like_caller(mine->thread, &mine->scheduling) ? mine : NULL;
}

static int wait_at_gate(usher *mine, tandem_helping_lock *lock, int64_t deadline) {
    uint32_t request = cpu_load32(&mine->gate, RELAXED) + 1;
    atomic_store_explicit(&mine->lock, lock, memory_order_relaxed);
    cpu_store32(&mine->gate, request, RELAXED); /* ringing publishes both */
    ring(mine, request);
    int failure = futex_wait_requeue_pi(&mine->gate, request, futex_of(lock), deadline);
    cpu_store32(&mine->gate, request + 1, SEQ_CST);
    while (cpu_load32(&mine->is_marking, SEQ_CST)) {
        sleep_ns(PAUSE_NS);
    }
    return failure;
}

int lock_with_usher(tandem_helping_lock *lock, const locker *me, int64_t deadline) {
    if (!has_ushers) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* The usher could not pass on a refusal. */
    int failure = futex_try_lock_pi(futex_of(lock));
    if (failure != EAGAIN) {
        return failure;
    }
    TEST_POINT("lock.ushering");
    usher *mine = ready_usher(me);
    failure = mine != NULL ? wait_at_gate(mine, lock, deadline) : ENOSYS;
    if (failure == ENOSYS) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    /* The lock may have been free all along, if the usher was kept from running. */
    return failure == ETIMEDOUT ? futex_try_lock_pi(futex_of(lock)) : failure;
}
