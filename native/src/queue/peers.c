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

int place_try_take(const queue *q, uint64_t place) {
    return set_lock(q, F_WRLCK, place, 1);
}

int place_try_share(const queue *q, uint64_t place) {
    return set_lock(q, F_RDLCK, place, 1);
}

void place_leave(const queue *q, uint64_t place) {
    set_lock(q, F_UNLCK, place, 1);
}

/* Closing the file is not enough: a child between fork and exec would keep the locks. */
void places_leave_all(const queue *q) {
    set_lock(q, F_UNLCK, 0, 0); /* a count of 0 means all */
}

static bool any_held_by_others(const queue *q, uint64_t first, uint32_t count) {
    struct flock lock = lock_on(F_WRLCK, first, count);
    return fcntl(q->file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool place_is_anothers(const queue *q, uint64_t place) {
    return any_held_by_others(q, place, 1);
}

uint32_t places_held_by_others(const queue *q) {
    enum {
        STRIDE = 32
    };
    uint32_t held = 0;
    /* Places are taken lowest first, so the search soon runs out of them. */
    for (uint32_t first = 0; first < MAX_PLACES && any_held_by_others(q, first, MAX_PLACES - first);
         first += STRIDE) {
        uint32_t end = any_held_by_others(q, first, STRIDE) ? first + STRIDE : first;
        for (uint32_t place = first; place < end && place < MAX_PLACES; place++) {
            held += place_is_anothers(q, place);
        }
    }
    return held;
}
