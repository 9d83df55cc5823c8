/* The helping lock of "Implementation of Non-blocking Synchronization in Embedded Operating
 * System", on a priority-inheriting futex: the kernel queues the waiters and lends their priority.
 *
 * While an owner lives, only it writes the token and the reentries, so the futex orders them, and
 * they are relaxed. owner_recovery.h explains what happens when it dies. */
#include "realtime/helping_lock.h"

#include <errno.h>

#include "atomic/backoff.h"
#include "atomic/test_point.h"
#include "os/kernel.h"
#include "realtime/lock_words.h"
#include "realtime/owner_recovery.h"
#include "realtime/proxy_waiter.h"

enum {
    /* If the kernel refuses the lock and the owner is not dead, the caller lost a race and retries.
     * After this many refusals it reports an error. */
    MAX_REFUSALS = 1000,
    /* The whole spin costs about as much as a system call, and delays priority inheritance by no
     * more than that. */
    SPIN_POLLS = 8,
    SPIN_PAUSE_NS = 250
};

/* The futex need not be read, since a thread clears its salt before it unlocks. */
ALWAYS_INLINE bool is_held_once_by(const tandem_helping_lock *lock, const locker *me) {
    return me->id != 0 && get(lock, LOCK_TOKEN) == me->token &&
           get(lock, LOCK_REENTRIES) == me->first_hold;
}

static bool is_held_by(const tandem_helping_lock *lock, const locker *me) {
    uint32_t word = get(lock, LOCK_REENTRIES);
    return me->id != 0 && bears_id_of(lock, me) && get(lock, LOCK_TOKEN) == me->token &&
           (word & HOLDS_SALTED ? (word & ~MAX_SALTED_REENTRIES) == me->first_hold
                                : word > MAX_SALTED_REENTRIES);
}

static uint32_t reentries_of(const tandem_helping_lock *lock) {
    uint32_t word = get(lock, LOCK_REENTRIES);
    return word & HOLDS_SALTED ? word & MAX_SALTED_REENTRIES : word;
}

static void set_reentries(tandem_helping_lock *lock, const locker *me, uint32_t count) {
    set(lock, LOCK_REENTRIES, count <= MAX_SALTED_REENTRIES ? me->first_hold | count : count);
}

/* In another namespace a live owner's id would polls dead, and two threads would own the lock. */
static bool join_namespace(tandem_helping_lock *lock, const locker *me) {
    uint32_t found = get(lock, LOCK_NAMESPACE);
    return (found == 0 &&
            cpu_cas32(&lock->private_words[LOCK_NAMESPACE], &found, me->pid_namespace, RELAXED)) ||
           found == me->pid_namespace;
}

/* An owner on another CPU is often about to finish. This overtakes no waiter in the kernel, because
 * the word is never 0 while there is one. */
static bool take_by_spinning(tandem_helping_lock *lock, const locker *me) {
    for (unsigned polls = 0; polls < SPIN_POLLS; polls++) {
        spin_for(SPIN_PAUSE_NS);
        uint32_t seen = get(lock, LOCK_FUTEX);
        if (seen == 0 && cpu_cas32(futex_of(lock), &seen, me->id, RELAXED)) {
            return true;
        }
    }
    return false;
}

static int ask_kernel(tandem_helping_lock *lock, const locker *me, int64_t deadline) {
    if (deadline == TANDEM_FOREVER) {
        return futex_lock_pi(futex_of(lock), deadline);
    }
    return deadline == 0 ? futex_try_lock_pi(futex_of(lock))
                         : lock_with_proxy_waiter(lock, me, deadline);
}

/* The kernel refuses to queue a thread that would close a cycle of waiters, or on a lock that is
 * marked PI_OWNER_DIED and still has earlier waiters. Either state may end when another waiter
 * times out. */
static bool is_refused_for_now(const tandem_helping_lock *lock, const locker *me, int failure) {
    uint32_t word = get(lock, LOCK_FUTEX) & ~in_kernel_order(me, PI_HAS_WAITERS);
    return failure == EDEADLK || (failure == EINVAL && word == in_kernel_order(me, PI_OWNER_DIED));
}

static tandem_status wait_in_kernel(tandem_helping_lock *lock, const locker *me,
                                    int64_t timeout_ns) {
    int64_t deadline = timeout_ns > 0 ? deadline_after(timeout_ns) : 0;
    for (unsigned refusals = 0; refusals < MAX_REFUSALS;) {
        owner_recovery state = recover_from_id_reuse(lock, me);
        int failure = state == RECOVERY_CLEAR ? ask_kernel(lock, me, deadline) : EAGAIN;
        if (failure == 0 || state == RECOVERY_INHERITED) {
            return TANDEM_OK;
        }
        bool must_pause = state == RECOVERY_PENDING || is_refused_for_now(lock, me, failure);
        if (!must_pause && failure != ETIMEDOUT && failure != EAGAIN) {
            /* ESRCH, or EINVAL while the waiter that follows a dead owner has yet to run. */
            mark_if_owner_is_dead(lock, me);
            refusals++;
            continue;
        }
        int64_t remaining = deadline - now_ns();
        if (remaining <= 0) {
            return TANDEM_TIMED_OUT;
        }
        if (must_pause) {
            sleep_ns(remaining < NANOS_PER_MILLI ? remaining : NANOS_PER_MILLI);
        }
    }
    return TANDEM_SYSTEM;
}

static tandem_status reenter(tandem_helping_lock *lock, const locker *me) {
    uint32_t reentries = reentries_of(lock);
    if (reentries >= INT32_MAX) {
        return TANDEM_FULL;
    }
    set_reentries(lock, me, reentries + 1);
    return TANDEM_OK;
}

static COLD tandem_status inherit_abandoned(tandem_helping_lock *lock) {
    mark_as_inherited(lock, &this_locker);
    return TANDEM_OWNER_DIED;
}

/* Writes a new owner's token. TANDEM_OWNER_DIED if the previous owner abandoned the lock. */
ALWAYS_INLINE tandem_status record_owner(tandem_helping_lock *lock, uint32_t token,
                                         uint32_t first_hold) {
    TEST_POINT("lock.recording_owner");
    uint32_t last = get(lock, LOCK_TOKEN);
    set(lock, LOCK_REENTRIES, first_hold);
    if (LIKELY(last == token)) {
        return TANDEM_OK;
    }
    set(lock, LOCK_TOKEN, token);
    return last == TOKEN_ABANDONED ? inherit_abandoned(lock) : TANDEM_OK;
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
        return reenter(lock, me);
    }
    if (timeout_ns <= 0 || has_stale_token_of_own_id(lock, me) || !take_by_spinning(lock, me)) {
        tandem_status status = wait_in_kernel(lock, me, timeout_ns);
        if (status != TANDEM_OK) {
            return status;
        }
    }
    /* Acquire: it pairs with the last owner's release, whether the kernel came between or not. */
    uint32_t word = cpu_load32(futex_of(lock), ACQUIRE);
    tandem_status status = record_owner(lock, me->token, me->first_hold);
    return word & in_kernel_order(me, PI_OWNER_DIED) ? TANDEM_OWNER_DIED : status;
}

tandem_status tandem_helping_lock_acquire(tandem_helping_lock *lock, int64_t timeout_ns) {
    const locker *me = &this_locker;
    /* Read first, since finding a thread's variables again after the CAS costs a call. */
    uint32_t token = me->token;
    uint32_t first_hold = me->first_hold;
    uint32_t unowned = 0;
    if (UNLIKELY(me->id == 0 || get(lock, LOCK_NAMESPACE) != me->pid_namespace ||
                 has_stale_token_of_own_id(lock, me) ||
                 !cpu_cas32(futex_of(lock), &unowned, me->id, ACQUIRE))) {
        return acquire_slowly(lock, timeout_ns);
    }
    return record_owner(lock, token, first_hold);
}

/* The kernel is called only once PI_HAS_WAITERS is set, after which the word does not change. The
 * kernel would fail the unlock if that bit were set during the call, on a word that has
 * PI_OWNER_DIED. */
static COLD tandem_status release_slowly(tandem_helping_lock *lock, uint32_t seen) {
    const locker *me = &this_locker;
    if (seen == (me->id | in_kernel_order(me, PI_OWNER_DIED)) &&
        cpu_cas32(futex_of(lock), &seen, 0, RELEASE)) {
        return TANDEM_OK;
    }
    return futex_unlock_pi(futex_of(lock)) == 0 ? TANDEM_OK : TANDEM_SYSTEM;
}

static __attribute__((noinline)) tandem_status undo_reentry(tandem_helping_lock *lock,
                                                            const locker *me) {
    if (!is_held_by(lock, me)) {
        return TANDEM_NOT_OWNER;
    }
    set_reentries(lock, me, reentries_of(lock) - 1);
    return TANDEM_OK;
}

tandem_status tandem_helping_lock_release(tandem_helping_lock *lock) {
    const locker *me = &this_locker;
    if (UNLIKELY(!is_held_once_by(lock, me))) {
        return undo_reentry(lock, me);
    }
    uint32_t seen = me->id;
    set(lock, LOCK_REENTRIES, 0);
    return LIKELY(cpu_cas32(futex_of(lock), &seen, 0, RELEASE)) ? TANDEM_OK
                                                                : release_slowly(lock, seen);
}

/* The kernel clears PI_OWNER_DIED when it hands a lock to a waiter, so the token also records that
 * the lock was abandoned. */
tandem_status helping_lock_abandon(tandem_helping_lock *lock) {
    const locker *me = &this_locker;
    if (!is_held_once_by(lock, me)) {
        return undo_reentry(lock, me);
    }
    set(lock, LOCK_REENTRIES, 0);
    set(lock, LOCK_TOKEN, TOKEN_ABANDONED);
    uint32_t seen = get(lock, LOCK_FUTEX) & ~in_kernel_order(me, PI_HAS_WAITERS);
    return cpu_cas32(futex_of(lock), &seen, in_kernel_order(me, PI_OWNER_DIED), RELEASE)
               ? TANDEM_OK
               : release_slowly(lock, seen);
}

uint64_t helping_lock_owner(const tandem_helping_lock *lock) {
    return (uint64_t)owner_in(get(lock, LOCK_FUTEX), &this_locker) << 32 | get(lock, LOCK_TOKEN);
}

uint64_t helping_lock_caller_as_owner(void) {
    if (this_locker.id == 0) {
        identify_this_locker();
    }
    return (uint64_t)this_locker.id << 32 | this_locker.token;
}

bool helping_lock_owner_is_dead(uint64_t owner) {
    return locker_is_dead((uint32_t)(owner >> 32));
}

bool tandem_helping_lock_is_held(const tandem_helping_lock *lock) {
    return is_held_by(lock, &this_locker);
}

bool helping_lock_was_inherited(const tandem_helping_lock *lock) {
    return (get(lock, LOCK_FUTEX) & in_kernel_order(&this_locker, PI_OWNER_DIED)) != 0;
}
