#include "queue/peers.h"

#include <errno.h>
#include <fcntl.h>

/* These locks belong to the open file, not the process, so two handles in one process are peers. */
static struct flock lock_on(short type, uint64_t first, uint32_t count) {
    return (struct flock){
        .l_type = type, .l_whence = SEEK_SET, .l_start = (off_t)first, .l_len = count};
}

static int set_lock(const queue *q, short type, uint64_t first, uint32_t count) {
    struct flock lock = lock_on(type, first, count);
    if (fcntl(q->file, F_OFD_SETLK, &lock) == 0) {
        return 0;
    }
    return errno == EACCES ? EAGAIN : errno;
}

int liveness_try_lock(const queue *q, uint64_t lock_number) {
    return set_lock(q, F_WRLCK, lock_number, 1);
}

int liveness_try_share(const queue *q, uint64_t lock_number) {
    return set_lock(q, F_RDLCK, lock_number, 1);
}

/* The lowest few come first, which keeps a count of the peers short. After them, the search resumes
 * where the last one ended, so that it need not pass every lock that is held. */
int liveness_lock_any(const queue *q, uint32_t first, uint32_t *index) {
    enum {
        FEW = 16
    };
    uint32_t next = cpu_load32(&q->head->next_lock, RELAXED) % MAX_HANDLES;
    int refusal = EAGAIN;
    for (uint32_t tries = 0; tries < FEW + MAX_HANDLES && refusal == EAGAIN; tries++) {
        *index = tries < FEW ? tries : (next + tries - FEW) % MAX_HANDLES;
        refusal = liveness_try_lock(q, first + *index);
    }
    if (refusal == 0 && *index >= FEW) {
        cpu_store32(&q->head->next_lock, *index + 1, RELAXED);
    }
    return refusal;
}

void liveness_unlock(const queue *q, uint64_t lock_number) {
    set_lock(q, F_UNLCK, lock_number, 1);
}

/* Closing the file is not enough: a child between fork and exec would keep the locks. */
void liveness_unlock_all(const queue *q) {
    set_lock(q, F_UNLCK, 0, 0); /* a count of 0 means all */
}

static bool any_held_by_others(const queue *q, uint64_t first, uint32_t count) {
    struct flock lock = lock_on(F_WRLCK, first, count);
    return fcntl(q->file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool liveness_is_locked_by_other(const queue *q, uint64_t lock_number) {
    return any_held_by_others(q, lock_number, 1);
}

bool liveness_has_others_besides(const queue *q, uint32_t lock_number) {
    return any_held_by_others(q, 0, lock_number) || any_held_by_others(q, lock_number + 1, 0);
}

uint32_t liveness_locks_of_others(const queue *q) {
    enum {
        STRIDE = 32
    };
    uint32_t held = 0;
    /* The search ends once it has passed the last lock that is held. */
    for (uint32_t first = 0;
         first < MAX_LIVENESS_LOCKS && any_held_by_others(q, first, MAX_LIVENESS_LOCKS - first);
         first += STRIDE) {
        uint32_t end = any_held_by_others(q, first, STRIDE) ? first + STRIDE : first;
        for (uint32_t lock_number = first; lock_number < end && lock_number < MAX_LIVENESS_LOCKS;
             lock_number++) {
            held += liveness_is_locked_by_other(q, lock_number);
        }
    }
    return held;
}
