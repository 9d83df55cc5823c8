#include "os/kernel.h"

#include <errno.h>
#include <limits.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* The kernel's numbers, spelled out because a musl toolchain comes without its headers. */
enum {
    FUTEX_WAKE_OP = 5,
    FUTEX_WAIT_BITSET = 9,
    FUTEX_WAKE_BITSET = 10,
    FUTEX_OP_ANDN = 3,
    MEMBARRIER_GLOBAL_EXPEDITED = 2,
    MEMBARRIER_REGISTER_GLOBAL_EXPEDITED = 4,
    MEMBARRIER_PRIVATE_EXPEDITED = 8,
    MEMBARRIER_REGISTER_PRIVATE_EXPEDITED = 16
};

static int64_t read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * NANOS_PER_SECOND + now.tv_nsec;
}

int64_t now_ns(void) {
    return read_clock(CLOCK_MONOTONIC);
}

int64_t coarse_now_ns(void) {
    return read_clock(CLOCK_MONOTONIC_COARSE);
}

void sleep_ns(int64_t nanos) {
    struct timespec span = {(time_t)(nanos / NANOS_PER_SECOND), (long)(nanos % NANOS_PER_SECOND)};
    nanosleep(&span, NULL);
}

void futex_sleep(uint32_t *word, uint32_t expected, uint32_t channels, int64_t until_ns) {
    /* SYS_futex takes two longs, whatever size the C library gives time_t. */
    long time[2] = {(long)(until_ns / NANOS_PER_SECOND), (long)(until_ns % NANOS_PER_SECOND)};
    syscall(SYS_futex, word, FUTEX_WAIT_BITSET, expected, time, NULL, channels);
}

bool futex_wake(uint32_t *word, uint32_t channels, int most) {
    return syscall(SYS_futex, word, FUTEX_WAKE_BITSET, most, NULL, NULL, channels) > 0;
}

void futex_clear_and_wake(uint32_t *word) {
    int interrupted_errno = errno; /* signal handlers call this */
    syscall(SYS_futex, word, FUTEX_WAKE_OP, INT_MAX, 0L, word, FUTEX_OP_ANDN << 28 | 1 << 12);
    errno = interrupted_errno;
}

void accept_remote_fences(void) {
    syscall(SYS_membarrier, MEMBARRIER_REGISTER_GLOBAL_EXPEDITED, 0, 0);
}

void fence_remote_threads(void) {
    syscall(SYS_membarrier, MEMBARRIER_GLOBAL_EXPEDITED, 0, 0);
}

bool accept_own_fences(void) {
    return syscall(SYS_membarrier, MEMBARRIER_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

bool fence_own_threads(void) {
    return syscall(SYS_membarrier, MEMBARRIER_PRIVATE_EXPEDITED, 0, 0) == 0;
}
