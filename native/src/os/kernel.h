/* Linux's clocks, futexes and remote barriers. Futexes here work across processes. */
#ifndef TANDEM_OS_KERNEL_H
#define TANDEM_OS_KERNEL_H

#include <stdbool.h>
#include <stdint.h>

#define NANOS_PER_MILLI INT64_C(1000000)
#define NANOS_PER_SECOND INT64_C(1000000000)

int64_t now_ns(void);
/* Several times cheaper than now_ns, and a few milliseconds behind it. */
int64_t coarse_now_ns(void);
void sleep_ns(int64_t nanos);

/* Sleeps if the word holds `expected`, until a time of now_ns. It may return early for no reason.
 * `channels` is a set of bits, and only a wake-up that names one of them ends the sleep. */
void futex_sleep(uint32_t *word, uint32_t expected, uint32_t channels, int64_t until_ns);
/* Wakes up to `most` sleepers on these channels, oldest first. Returns whether it woke any. */
bool futex_wake(uint32_t *word, uint32_t channels, int most);
/* Clears the word's lowest bit and wakes all its sleepers, as one step that no kill can split. */
void futex_clear_and_wake(uint32_t *word);

/* Lets other processes fence this one's threads, for the rest of its life. */
void accept_remote_fences(void);
/* Runs a full fence on the running threads that accept them. The kernel may refuse either call, or
 * skip a CPU, so nothing may depend on it but speed. */
void fence_remote_threads(void);
/* The same two within this process, which is exact and disturbs no other. False if the kernel will
 * not. */
bool accept_own_fences(void);
bool fence_own_threads(void);

#endif
