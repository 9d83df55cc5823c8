/* How a helping lock passes from a dead owner to the next owner.
 *
 * With a robust futex list the kernel would mark a dead owner's lock with PI_OWNER_DIED. But a
 * thread has only one such list, which belongs to the C library and may not point into memory that
 * gets unmapped. So a surviving thread sets that bit, just as the kernel would. A waiter that was
 * already asleep is handed the lock with the bit set.
 *
 * Thread ids are reused. The kernel mistakes a new thread that has a dead owner's id for the owner,
 * and only the token (token.h) shows the difference.
 *
 * PURGED:         no thread takes the lock while it contains the token of an earlier thread with
 *                 the same id. So an outdated token with the owner's id proves that it is dead.
 * ONE_RECOVERER:  only the thread whose CAS replaced that token acts on it. If that thread has the
 *                 dead owner's id, it inherits the lock. Any other thread leaves a reservation in
 *                 the token's place until it has marked the lock.
 * Not guaranteed: that the token is the owner's. A new owner writes it after it has the lock. */
#ifndef TANDEM_REALTIME_OWNER_RECOVERY_H
#define TANDEM_REALTIME_OWNER_RECOVERY_H

#include "realtime/helping_lock.h"
#include "realtime/locker.h"

typedef enum owner_recovery {
    RECOVERY_CLEAR,    /* the kernel may be asked for the lock */
    RECOVERY_PENDING,  /* another thread is marking it; ask again soon */
    RECOVERY_INHERITED /* the caller has it, from a dead owner with the same id */
} owner_recovery;

/* For a thread that does not hold the lock, before it asks the kernel. */
owner_recovery recover_from_id_reuse(tandem_helping_lock *lock, const locker *me);

/* For a thread that the kernel has refused. */
void mark_if_owner_is_dead(tandem_helping_lock *lock, const locker *me);

/* For the owner: notes that the one before it did not finish. */
void mark_as_inherited(tandem_helping_lock *lock, const locker *me);

#endif
