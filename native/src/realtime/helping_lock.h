/* A helping lock's sixteen bytes.
 *
 *   0                               4        8           12              16
 *   | waiters:1 | died:1 | owner:30 | token  | reentries | PID namespace |
 */
#ifndef TANDEM_REALTIME_HELPING_LOCK_H
#define TANDEM_REALTIME_HELPING_LOCK_H

#include "tandem/helping_lock.h"

enum {
    LOCK_FUTEX,
    LOCK_TOKEN,     /* the latest owner's */
    LOCK_REENTRIES, /* the owner's holds, less one */
    LOCK_NAMESPACE  /* set by the first user, for good */
};

/* For the owner: whether the one before it died holding the lock. */
bool helping_lock_was_inherited(const tandem_helping_lock *lock);

#endif
