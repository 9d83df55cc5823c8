/* A fence on every thread of this process, with membarrier. A rare operation calls it so that a
 * frequent one needs no fence of its own. */
#ifndef TANDEM_REALTIME_OWN_THREADS_H
#define TANDEM_REALTIME_OWN_THREADS_H

#include <stdbool.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    MEMBARRIER_PRIVATE_EXPEDITED = 8,
    MEMBARRIER_REGISTER_PRIVATE_EXPEDITED = 16
};

/* False if the kernel refuses. The first call takes some milliseconds. */
static inline bool fence_own_threads(void) {
    return syscall(SYS_membarrier, MEMBARRIER_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0 &&
           syscall(SYS_membarrier, MEMBARRIER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

#endif
