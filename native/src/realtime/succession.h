/* How a helping lock passes from a dead owner to its heir.
 *
 * A robust list would have the kernel mark a dead owner's lock, but a thread has one such list, it
 * is the C library's, and it may not point into memory that gets unmapped. So a survivor does the
 * marking, in the kernel's own way. A waiter that was already asleep is handed the lock with the
 * mark on it.
 *
 * The kernel takes a dead owner's namesake for the owner, and only the token shows the difference.
 *
 * PURGED:    no thread takes the lock while it has a namesake's token. So an outdated token of the
 *            owner's id proves that the owner is dead.
 * CLAIMED:   only the thread whose CAS replaced that token acts on it. That is the namesake, which
 *            inherits; or another, which leaves its claim there until it has marked the lock.
 * Not true:  that the token is the owner's. A new owner writes it after it has the lock. */
#ifndef TANDEM_REALTIME_SUCCESSION_H
#define TANDEM_REALTIME_SUCCESSION_H

#include "realtime/helping_lock.h"
#include "realtime/locker.h"

typedef enum succession {
    SUCCESSION_CLEAR,    /* the kernel may be asked for the lock */
    SUCCESSION_PENDING,  /* another thread is marking it; ask again soon */
    SUCCESSION_INHERITED /* the caller has it, from a namesake */
} succession;

/* For a thread that does not hold the lock, before it asks the kernel. */
succession settle_namesakes(tandem_helping_lock *lock, const locker *me);

/* For a thread that the kernel has refused. */
void mark_if_owner_is_dead(tandem_helping_lock *lock, const locker *me);

/* For the owner: notes that the one before it did not finish. */
void mark_as_inherited(tandem_helping_lock *lock, const locker *me);

#endif
