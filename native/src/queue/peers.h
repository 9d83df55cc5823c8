/* Detecting dead peers. Each open handle holds a liveness lock: a kernel lock on one byte of the
 * queue's file.
 *
 * The kernel drops the lock when the process is gone, and only once its mappings are gone too, so
 * whoever then gets the lock knows that the last holder will never write again. A stopped process
 * keeps it. No process id and no timeout is involved. */
#ifndef TANDEM_QUEUE_PEERS_H
#define TANDEM_QUEUE_PEERS_H

#include "queue/queue.h"

enum {
    MAX_LIVENESS_LOCKS = 65535, /* a lock on a later byte is not counted as a peer */
    /* Of a FIFO, or watchers of a topic. Each lock makes the kernel's list of them longer, and so
     * every later call on the file's locks slower. */
    MAX_HANDLES = 10000
};

/* Never blocks. Returns 0 if this handle now has the lock, EAGAIN if another has, or an errno. */
int liveness_try_lock(const queue *q, uint64_t lock_number);
/* The same, but takes a shared lock. It downgrades an exclusive lock that this handle holds. */
int liveness_try_share(const queue *q, uint64_t lock_number);
/* Takes any of the MAX_HANDLES locks from `first` on, and says which of them it is. */
int liveness_lock_any(const queue *q, uint32_t first, uint32_t *index);
void liveness_unlock(const queue *q, uint64_t lock_number);
bool liveness_is_locked_by_other(const queue *q, uint64_t lock_number);
/* Whether another handle has any lock on the file but this one. */
bool liveness_has_others_besides(const queue *q, uint32_t lock_number);
void liveness_unlock_all(const queue *q);
uint32_t liveness_locks_of_others(const queue *q);

/* The word that a peer stores when it opens, and clears when it closes: | process id:31 | 1 |. */
static inline uint32_t attachment_of(const queue *q) {
    return queue_process_id(q) << 1 | 1;
}

static inline uint32_t process_in(uint64_t attachment) {
    return (uint32_t)attachment >> 1;
}

/* Counts one recovery of state from a dead peer. */
static inline void count_recovery(const queue *q) {
    cpu_fetch_add64(&q->head->recoveries, 1, RELAXED);
}

#endif
