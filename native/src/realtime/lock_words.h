/* Access to the words of a helping lock, for the files that implement it. */
#ifndef TANDEM_REALTIME_LOCK_WORDS_H
#define TANDEM_REALTIME_LOCK_WORDS_H

#include "realtime/futex.h"
#include "realtime/helping_lock.h"
#include "realtime/locker.h"

ALWAYS_INLINE uint32_t get(const tandem_helping_lock *lock, int field) {
    return cpu_load32(&lock->private_words[field], RELAXED);
}

ALWAYS_INLINE void set(tandem_helping_lock *lock, int field, uint32_t value) {
    cpu_store32(&lock->private_words[field], value, RELAXED);
}

ALWAYS_INLINE uint32_t *futex_of(tandem_helping_lock *lock) {
    return &lock->private_words[LOCK_FUTEX];
}

ALWAYS_INLINE uint32_t owner_in(uint32_t word, const locker *me) {
    return word & in_kernel_order(me, PI_OWNER_ID);
}

ALWAYS_INLINE bool bears_id_of(const tandem_helping_lock *lock, const locker *me) {
    return owner_in(get(lock, LOCK_FUTEX), me) == me->id;
}

ALWAYS_INLINE bool has_stale_token_of_own_id(const tandem_helping_lock *lock, const locker *me) {
    uint32_t token = get(lock, LOCK_TOKEN);
    return token != me->token && token_matches(token, me->same_id_tokens);
}

#endif
