/* The helping lock of "Implementation of Non-blocking Synchronization in Embedded Operating
 * System", on a priority-inheriting futex: the kernel queues the waiters and lends their priority.
 *
 * A robust list would have the kernel mark a dead owner's lock, but a thread has one such list, it
 * is the C library's, and it may not point into memory that gets unmapped. So a survivor does the
 * marking, in the kernel's own way, once the kernel has told it that the owner is gone. A waiter
 * that was already asleep is handed the lock with the mark on it.
 *
 * Only the owner writes the token and the reentries, so the futex orders them, and they are
 * relaxed. */
#include "realtime/helping_lock.h"

#include <errno.h>

#include "atomic/backoff.h"
#include "atomic/test_point.h"
#include "os/kernel.h"
#include "realtime/futex.h"
#include "realtime/locker.h"

enum {
    /* A refusal that no dead owner explains is a lost race, unless it never ends. */
    MAX_REFUSALS = 1000,
    /* Together about the cost of a trip through the kernel. Lending is put off by no more. */
    SPIN_LOOKS = 8,
    SPIN_PAUSE_NS = 250
};

ALWAYS_INLINE uint32_t get(const tandem_helping_lock *lock, int field) {
    return cpu_load32(&lock->private_words[field], RELAXED);
}

ALWAYS_INLINE void set(tandem_helping_lock *lock, int field, uint32_t value) {
    cpu_store32(&lock->private_words[field], value, RELAXED);
}

ALWAYS_INLINE uint32_t *futex_of(tandem_helping_lock *lock) {
    return &lock->private_words[LOCK_FUTEX];
}

ALWAYS_INLINE bool bears_id_of(const tandem_helping_lock *lock, const locker *me) {
    return (get(lock, LOCK_FUTEX) & in_kernel_order(me, PI_OWNER_ID)) == me->id;
}

ALWAYS_INLINE bool is_held_by(const tandem_helping_lock *lock, const locker *me) {
    return me->id != 0 && bears_id_of(lock, me) && get(lock, LOCK_TOKEN) == me->token;
}

/* In another namespace a live owner's id would look dead, and two threads would own the lock. */
static bool join_namespace(tandem_helping_lock *lock, const locker *me) {
    uint32_t found = get(lock, LOCK_NAMESPACE);
    return (found == 0 &&
            cpu_cas32(&lock->private_words[LOCK_NAMESPACE], &found, me->pid_namespace, RELAXED)) ||
           found == me->pid_namespace;
}

/* The kernel's refusal may have been about an earlier owner, so the present one is asked after.
 * The CAS is relaxed because it grants nothing: the lock is then taken through the kernel. */
static void mark_if_owner_is_dead(tandem_helping_lock *lock, const locker *me) {
    TEST_POINT("lock.refused");
    uint32_t seen = get(lock, LOCK_FUTEX);
    uint32_t owner = seen & in_kernel_order(me, PI_OWNER_ID);
    if (owner != 0 && locker_is_dead(owner)) {
        TEST_POINT("lock.marking");
        uint32_t marked =
            (seen & in_kernel_order(me, PI_HAS_WAITERS)) | in_kernel_order(me, PI_OWNER_DIED);
        cpu_cas32(futex_of(lock), &seen, marked, RELAXED);
    }
}

/* An owner on another CPU is often about to finish. This overtakes no waiter in the kernel, because
 * the word is never 0 while there is one. */
static bool take_by_spinning(tandem_helping_lock *lock, const locker *me) {
    for (unsigned look = 0; look < SPIN_LOOKS; look++) {
        spin_for(SPIN_PAUSE_NS);
        uint32_t seen = get(lock, LOCK_FUTEX);
        if (seen == 0 && cpu_cas32(futex_of(lock), &seen, me->id, RELAXED)) {
            return true;
        }
    }
    return false;
}

static tandem_status wait_in_kernel(tandem_helping_lock *lock, const locker *me,
                                    int64_t timeout_ns) {
    int64_t deadline = timeout_ns > 0 ? deadline_after(timeout_ns) : 0;
    for (unsigned refusals = 0; refusals < MAX_REFUSALS;) {
        int failure = timeout_ns > 0 ? futex_lock_pi(futex_of(lock), deadline)
                                     : futex_try_lock_pi(futex_of(lock));
        if (failure == 0) {
            return TANDEM_OK;
        }
        if (failure != ETIMEDOUT && failure != EAGAIN && failure != EDEADLK) {
            /* ESRCH, or EINVAL while a dead owner's heir has yet to run. */
            mark_if_owner_is_dead(lock, me);
            refusals++;
            continue;
        }
        int64_t remaining = deadline - now_ns();
        if (remaining <= 0) {
            return TANDEM_TIMED_OUT;
        }
        if (failure == EDEADLK) {
            /* The kernel will not queue a cycle of waiters, though a timeout may yet break it. */
            sleep_ns(remaining < NANOS_PER_MILLI ? remaining : NANOS_PER_MILLI);
        }
    }
    return TANDEM_SYSTEM;
}

static tandem_status reenter(tandem_helping_lock *lock) {
    uint32_t reentries = get(lock, LOCK_REENTRIES);
    if (reentries >= INT32_MAX) {
        return TANDEM_FULL;
    }
    set(lock, LOCK_REENTRIES, reentries + 1);
    return TANDEM_OK;
}

/* The kernel already takes this thread for the owner, so only the mark is missing. */
static void inherit_from_namesake(tandem_helping_lock *lock, const locker *me) {
    uint32_t seen = get(lock, LOCK_FUTEX);
    while (!cpu_cas32(futex_of(lock), &seen, seen | in_kernel_order(me, PI_OWNER_DIED), RELAXED)) {
    }
}

static COLD tandem_status acquire_slowly(tandem_helping_lock *lock, int64_t timeout_ns) {
    const locker *me = &this_locker;
    if (me->id == 0 && !identify_this_locker()) {
        return TANDEM_UNSUPPORTED;
    }
    if (!join_namespace(lock, me)) {
        return TANDEM_DENIED;
    }
    if (is_held_by(lock, me)) {
        return reenter(lock);
    }
    if (bears_id_of(lock, me)) {
        inherit_from_namesake(lock, me);
    } else if (timeout_ns <= 0 || !take_by_spinning(lock, me)) {
        tandem_status status = wait_in_kernel(lock, me, timeout_ns);
        if (status != TANDEM_OK) {
            return status;
        }
    }
    /* Acquire: it pairs with the last owner's release, whether the kernel came between or not. */
    uint32_t word = cpu_load32(futex_of(lock), ACQUIRE);
    set(lock, LOCK_TOKEN, me->token);
    set(lock, LOCK_REENTRIES, 0);
    return word & in_kernel_order(me, PI_OWNER_DIED) ? TANDEM_OWNER_DIED : TANDEM_OK;
}

tandem_status tandem_helping_lock_acquire(tandem_helping_lock *lock, int64_t timeout_ns) {
    const locker *me = &this_locker;
    uint32_t unowned = 0;
    if (LIKELY(me->id != 0 && get(lock, LOCK_NAMESPACE) == me->pid_namespace &&
               cpu_cas32(futex_of(lock), &unowned, me->id, ACQUIRE))) {
        set(lock, LOCK_TOKEN, me->token);
        return TANDEM_OK;
    }
    return acquire_slowly(lock, timeout_ns);
}

/* The kernel is called only once the waiters' mark is set, after which the word stays as it is. It
 * fails an unlock if that mark arrives during the call, on a word that has the mark of death. */
static COLD tandem_status release_slowly(tandem_helping_lock *lock, uint32_t seen) {
    const locker *me = &this_locker;
    if (seen == (me->id | in_kernel_order(me, PI_OWNER_DIED)) &&
        cpu_cas32(futex_of(lock), &seen, 0, RELEASE)) {
        return TANDEM_OK;
    }
    return futex_unlock_pi(futex_of(lock)) == 0 ? TANDEM_OK : TANDEM_SYSTEM;
}

tandem_status tandem_helping_lock_release(tandem_helping_lock *lock) {
    const locker *me = &this_locker;
    if (UNLIKELY(!is_held_by(lock, me))) {
        return TANDEM_NOT_OWNER;
    }
    uint32_t reentries = get(lock, LOCK_REENTRIES);
    if (UNLIKELY(reentries > 0)) {
        set(lock, LOCK_REENTRIES, reentries - 1);
        return TANDEM_OK;
    }
    uint32_t seen = me->id;
    return LIKELY(cpu_cas32(futex_of(lock), &seen, 0, RELEASE)) ? TANDEM_OK
                                                                : release_slowly(lock, seen);
}

bool tandem_helping_lock_is_held(const tandem_helping_lock *lock) {
    return is_held_by(lock, &this_locker);
}

bool helping_lock_was_inherited(const tandem_helping_lock *lock) {
    return (get(lock, LOCK_FUTEX) & in_kernel_order(&this_locker, PI_OWNER_DIED)) != 0;
}
