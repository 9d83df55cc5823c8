#include "realtime/owner_recovery.h"

#include "atomic/test_point.h"
#include "realtime/lock_words.h"

static uint32_t marked(uint32_t word, const locker *me) {
    return (word & in_kernel_order(me, PI_HAS_WAITERS)) | in_kernel_order(me, PI_OWNER_DIED);
}

/* The kernel's refusal may have been about an earlier owner, so this checks the present one. The
 * CAS is relaxed because it grants nothing: the lock is then taken through the kernel. */
void mark_if_owner_is_dead(tandem_helping_lock *lock, const locker *me) {
    TEST_POINT("lock.refused");
    uint32_t seen = get(lock, LOCK_FUTEX);
    uint32_t owner = owner_in(seen, me);
    if (owner != 0 && locker_is_dead(owner)) {
        TEST_POINT("lock.marking");
        cpu_cas32(futex_of(lock), &seen, marked(seen, me), RELAXED);
    }
}

void mark_as_inherited(tandem_helping_lock *lock, const locker *me) {
    uint32_t seen = get(lock, LOCK_FUTEX);
    while (!cpu_cas32(futex_of(lock), &seen, seen | in_kernel_order(me, PI_OWNER_DIED), RELAXED)) {
    }
}

/* Sequentially consistent: a reservation must be visible before PI_OWNER_DIED is set, and its
 * removal only afterwards. */
static bool replace_token(tandem_helping_lock *lock, uint32_t seen, uint32_t token) {
    return cpu_cas32(&lock->private_words[LOCK_TOKEN], &seen, token, SEQ_CST);
}

static bool is_live_reservation(uint32_t token, const locker *me) {
    return token_is_reservation(token) && !token_is_outdated(token & ~(uint32_t)TOKEN_RESERVED) &&
           !locker_is_dead(in_kernel_order(me, token_id(token)));
}

/* A caller with a random token never acts on the proof, since other threads could not tell its
 * reservation from that of a dead thread. */
static bool proves_death(uint32_t token, uint32_t owner, const locker *me) {
    return owner != 0 && !(me->token & TOKEN_RANDOM) &&
           token_matches(token, token_pattern_of(in_kernel_order(me, owner))) &&
           token_is_outdated(token);
}

/* False if another thread replaced the token first. */
static bool reserve_and_mark(tandem_helping_lock *lock, const locker *me, uint32_t seen,
                             uint32_t token) {
    uint32_t reservation = me->token | TOKEN_RESERVED;
    TEST_POINT("lock.reserving");
    if (!replace_token(lock, token, reservation)) {
        return false;
    }
    TEST_POINT("lock.reserved");
    uint32_t waiters = in_kernel_order(me, PI_HAS_WAITERS);
    uint32_t judged = seen | waiters;
    while (!cpu_cas32(futex_of(lock), &seen, marked(seen, me), SEQ_CST) &&
           (seen | waiters) == judged) {
    }
    replace_token(lock, reservation, 0);
    return true;
}

owner_recovery recover_from_id_reuse(tandem_helping_lock *lock, const locker *me) {
    for (;;) {
        /* The token is loaded first, with acquire: if a reservation has been removed, the futex
         * word is then seen with the PI_OWNER_DIED that was set under it. */
        uint32_t token = cpu_load32(&lock->private_words[LOCK_TOKEN], ACQUIRE);
        if (is_live_reservation(token, me)) {
            return RECOVERY_PENDING;
        }
        uint32_t seen = get(lock, LOCK_FUTEX);
        uint32_t owner = owner_in(seen, me);
        if (owner == me->id) {
            /* The kernel already takes this thread for the owner, so only PI_OWNER_DIED is
             * missing. */
            if (replace_token(lock, token, me->token)) {
                mark_as_inherited(lock, me);
                return RECOVERY_INHERITED;
            }
        } else if (token != me->token && token_matches(token, me->same_id_tokens)) {
            replace_token(lock, token, 0); /* PURGED */
        } else if (!proves_death(token, owner, me) || reserve_and_mark(lock, me, seen, token)) {
            return RECOVERY_CLEAR;
        }
    }
}
