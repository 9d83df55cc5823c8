/* A helping lock's sixteen bytes.
 *
 *   0                               4        8           12              16
 *   | waiters:1 | died:1 | owner:30 | token  | reentries | PID namespace |
 *
 * The reentries are 0 in a free lock. Up to 255, they are  | 1 | salt:23 | count:8 |. The salt is
 * random, and tells the owner from a thread with the same token, as after an exec or a reboot.
 */
#ifndef TANDEM_REALTIME_HELPING_LOCK_H
#define TANDEM_REALTIME_HELPING_LOCK_H

#include "tandem/helping_lock.h"

enum {
    LOCK_FUTEX,
    LOCK_TOKEN,     /* the latest owner's */
    LOCK_REENTRIES, /* the owner's holds, less one */
    LOCK_NAMESPACE  /* set by the first user, and never changed */
};

#define HOLDS_SALTED UINT32_C(0x80000000)
#define HOLDS_SALT_SHIFT 8
#define MAX_SALTED_REENTRIES ((UINT32_C(1) << HOLDS_SALT_SHIFT) - 1)

/* As tandem_helping_lock_release, but if that frees the lock, the next owner is told of a death. */
tandem_status helping_lock_abandon(tandem_helping_lock *lock);

/* A number for the thread that has the lock: its id and its token, which are not read
 * atomically. */
uint64_t helping_lock_owner(const tandem_helping_lock *lock);
uint64_t helping_lock_caller_as_owner(void);
bool helping_lock_owner_is_dead(uint64_t owner);

/* For the owner: whether the one before it died holding the lock. */
bool helping_lock_was_inherited(const tandem_helping_lock *lock);

#endif
