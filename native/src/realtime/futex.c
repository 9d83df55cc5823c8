#include "realtime/futex.h"

#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "os/kernel.h"
#include "tandem/status.h"

/* The kernel's numbers, spelled out because a musl toolchain comes without its headers. */
enum {
    FUTEX_LOCK_PI = 6,
    FUTEX_UNLOCK_PI = 7,
    FUTEX_TRYLOCK_PI = 8,
    FUTEX_WAIT_REQUEUE_PI = 11,
    FUTEX_CMP_REQUEUE_PI = 12,
    FUTEX_LOCK_PI2 = 13,
    FUTEX_WAKE_PRIVATE = 128 + 1,
    FUTEX_WAIT_BITSET_PRIVATE = 128 + 9
};

/* Keeps a time's seconds within a 32-bit long. */
#define LONGEST_WAIT_NS (NANOS_PER_SECOND * 24 * 3600)

int64_t deadline_after(int64_t timeout_ns) {
    int64_t now = now_ns();
    return timeout_ns > TANDEM_FOREVER - now ? TANDEM_FOREVER : now + timeout_ns;
}

/* A wait with no limit sets no timer, which would cost more than the rest of the call. */
static int futex_pair(uint32_t *word, int operation, uint32_t value, int64_t until,
                      uint32_t *other) {
    /* SYS_futex takes two longs, whatever size the C library gives time_t. */
    long time[2] = {(long)(until / NANOS_PER_SECOND), (long)(until % NANOS_PER_SECOND)};
    long *limit = until == TANDEM_FOREVER ? NULL : time;
    return syscall(SYS_futex, word, operation, value, limit, other, UINT32_MAX) < 0 ? errno : 0;
}

static int futex(uint32_t *word, int operation, uint32_t value, int64_t until) {
    return futex_pair(word, operation, value, until, NULL);
}

static int64_t within_reach(int64_t deadline) {
    if (deadline == TANDEM_FOREVER) {
        return deadline;
    }
    int64_t furthest = now_ns() + LONGEST_WAIT_NS;
    return deadline < furthest ? deadline : furthest;
}

static int64_t on_wall_clock(int64_t deadline) {
    if (deadline == TANDEM_FOREVER) {
        return deadline;
    }
    struct timespec wall;
    clock_gettime(CLOCK_REALTIME, &wall);
    return wall.tv_sec * NANOS_PER_SECOND + wall.tv_nsec + (deadline - now_ns());
}

void futex_wait_until(uint32_t *word, uint32_t expected, int64_t deadline) {
    futex(word, FUTEX_WAIT_BITSET_PRIVATE, expected, within_reach(deadline));
}

void futex_wake_one(uint32_t *word) {
    futex(word, FUTEX_WAKE_PRIVATE, 1, TANDEM_FOREVER);
}

int futex_lock_pi(uint32_t *word, int64_t deadline) {
    int64_t until = within_reach(deadline);
    int failure = futex(word, FUTEX_LOCK_PI2, 0, until);
    /* Before Linux 5.14 there is only the call that goes by the wall clock. */
    return failure == ENOSYS ? futex(word, FUTEX_LOCK_PI, 0, on_wall_clock(until)) : failure;
}

int futex_try_lock_pi(uint32_t *word) {
    return futex(word, FUTEX_TRYLOCK_PI, 0, TANDEM_FOREVER);
}

int futex_unlock_pi(uint32_t *word) {
    return futex(word, FUTEX_UNLOCK_PI, 0, TANDEM_FOREVER);
}

int futex_wait_requeue_pi(uint32_t *wait_word, uint32_t expected, uint32_t *word,
                          int64_t deadline) {
    return futex_pair(wait_word, FUTEX_WAIT_REQUEUE_PI, expected, within_reach(deadline), word);
}

int futex_requeue_pi(uint32_t *wait_word, uint32_t expected, uint32_t *word) {
    long moved = syscall(SYS_futex, wait_word, FUTEX_CMP_REQUEUE_PI, 1, 0L, word, expected);
    return moved < 0 ? errno : moved == 0 ? EAGAIN : 0;
}
