#include "realtime/locker.h"

#include <errno.h>
#include <pthread.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/kernel.h"
#include "realtime/futex.h"
#include "realtime/helping_lock.h"

enum {
    UNKNOWN_NAMESPACE = 1
};

_Thread_local locker this_locker;

static void forget_this_locker(void) {
    this_locker = (locker){0};
}

/* Runs when the library is loaded, since a pthread_once could cause a priority inversion. */
__attribute__((constructor(101))) static void watch_for_forks(void) {
    pthread_atfork(NULL, NULL, forget_this_locker);
}

static uint32_t read_pid_namespace(void) {
    struct stat about;
    return stat("/proc/self/ns/pid", &about) == 0 ? (uint32_t)about.st_ino : UNKNOWN_NAMESPACE;
}

bool identify_this_locker(void) {
    /* Locking a scratch word shows that the kernel can, and in which byte order it writes this
     * thread's id. */
    uint32_t scratch = 0;
    if (futex_try_lock_pi(&scratch) != 0) {
        return false;
    }
    uint32_t id = (uint32_t)syscall(SYS_gettid);
    uint32_t token = token_of(id);
    uint32_t random = (uint32_t)now_ns();
    this_locker = (locker){.id = scratch,
                           .token = token != 0 ? token : random | TOKEN_RANDOM,
                           .same_id_tokens = token_pattern_of(id),
                           .first_hold = HOLDS_SALTED | random << HOLDS_SALT_SHIFT,
                           .pid_namespace = read_pid_namespace(),
                           .is_swapped = scratch != id};
    return true;
}

bool locker_is_dead(uint32_t id) {
    /* Unlike a signal, this needs no permission, and waits for a thread that is half way through
     * its exit. EPERM means that the id has passed to one of the kernel's own threads. */
    uint32_t scratch = id;
    int failure = futex_try_lock_pi(&scratch);
    return failure == ESRCH || failure == EPERM;
}
