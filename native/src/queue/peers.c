#include "queue/peers.h"

#include <errno.h>
#include <fcntl.h>

/* These locks belong to the open file, not the process, so two handles in one process are peers. */
static int set_lock(const queue *q, short type, uint32_t first, uint32_t count) {
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = first, .l_len = count};
    if (fcntl(q->file, F_OFD_SETLK, &lock) == 0) {
        return 0;
    }
    return errno == EACCES ? EAGAIN : errno;
}

int place_try_take(const queue *q, uint32_t place) {
    return set_lock(q, F_WRLCK, place, 1);
}

void place_leave(const queue *q, uint32_t place) {
    set_lock(q, F_UNLCK, place, 1);
}

/* Closing the file is not enough: a child between fork and exec would keep the locks. */
void places_leave_all(const queue *q) {
    set_lock(q, F_UNLCK, 0, MAX_PLACES);
}

static bool any_held_by_others(const queue *q, uint32_t first, uint32_t count) {
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = first, .l_len = count};
    return fcntl(q->file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

uint32_t places_held_by_others(const queue *q) {
    uint32_t held = 0;
    /* Places are taken lowest first, so the search soon runs out of them. */
    for (uint32_t place = 0; place < MAX_PLACES && any_held_by_others(q, place, MAX_PLACES - place);
         place++) {
        held += any_held_by_others(q, place, 1);
    }
    return held;
}
