/* A reentrant lock whose waiters lend their priority to its owner, and that outlives its owner.
 *
 * Threads:  any, of any process that maps the lock and is in the same PID namespace. Not for signal
 *           handlers. A forked child holds none of its parent's locks.
 * Ordering: what a thread wrote before it unlocked is visible to the next owner.
 * Progress: blocking. The waiter of the highest priority is served first, and until then the owner
 *           runs at that priority. With no contender, each call is one CAS and no system call.
 * Timeouts: a thread's first timed wait starts a helper thread, which ends with it. From Linux 5.15
 *           to 7.0 there is none, and a wait outlasts its timeout while the owner is running. */
#ifndef TANDEM_HELPING_LOCK_H
#define TANDEM_HELPING_LOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* All zeros is a free lock, and it needs no destruction. Java's HelpingLock has the same layout. */
typedef struct tandem_helping_lock {
    uint32_t private_words[4];
} tandem_helping_lock;

/* Takes the lock. A timeout of 0 or less only tries; TANDEM_FOREVER waits without limit.
 *
 * The caller holds the lock after TANDEM_OK, and also after TANDEM_OWNER_DIED, which means that the
 * data may be half changed. Otherwise:
 *   TANDEM_TIMED_OUT
 *   TANDEM_FULL         the caller already holds it 2^31 times
 *   TANDEM_DENIED       it has been used in another PID namespace, or was never zeroed
 *   TANDEM_UNSUPPORTED  the kernel has no priority-inheriting futexes
 *   TANDEM_SYSTEM       the kernel refused it, as when its bytes are overwritten during a wait */
TANDEM_API tandem_status tandem_helping_lock_acquire(tandem_helping_lock *lock, int64_t timeout_ns);

/* Undoes one acquire. Errors: TANDEM_NOT_OWNER, TANDEM_SYSTEM. */
TANDEM_API tandem_status tandem_helping_lock_release(tandem_helping_lock *lock);

/* Whether the calling thread holds the lock. */
TANDEM_API bool tandem_helping_lock_is_held(const tandem_helping_lock *lock);

#ifdef __cplusplus
}
#endif
#endif
