/* The paper's table 1: the time of one operation, as the thread that does it sees it. */
#include <sched.h>
#include <signal.h>
#include <string.h>

#include "realtime_bench.h"
#include "tandem/placement.h"

enum {
    ROUNDS_PER_CHECK = 1000
};

static _Alignas(SHARING_DISTANCE) uint64_t target;
static sigset_t all_signals;

/* The bare instructions, which is the hardest baseline for DCAS. */
static inline void add(void) {
    cpu_fetch_add64(&target, 1, SEQ_CST);
}

static inline void cas(void) {
    uint64_t zero = 0;
    cpu_cas64(&target, &zero, 0, SEQ_CST);
}

/* Like that CAS, it always succeeds, and takes every step although the values stay the same. */
static inline void dcas(void) {
    require(tandem_dcas_compare_and_set(&bank.words[0], 0, 0, &bank.words[1], 0, 0) == TANDEM_OK,
            "a DCAS failed");
}

static inline void mask_signals(void) {
    sigset_t before;
    pthread_sigmask(SIG_SETMASK, &all_signals, &before);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

#define ROUNDS_OF(step)                                                                            \
    static void rounds_of_##step(void) {                                                           \
        for (unsigned i = 0; i < ROUNDS_PER_CHECK; i++) {                                          \
            step();                                                                                \
        }                                                                                          \
    }

ROUNDS_OF(add)
ROUNDS_OF(cas)
ROUNDS_OF(dcas)
ROUNDS_OF(mask_signals)
ROUNDS_OF(transfer_by_semaphore)
ROUNDS_OF(transfer_by_mutex)
ROUNDS_OF(transfer_by_helping_lock)
ROUNDS_OF(transfer_by_dcas)

static const struct operation {
    const char *name;
    void (*rounds)(void);
} operations[] = {{"add", rounds_of_add},
                  {"cas", rounds_of_cas},
                  {"dcas", rounds_of_dcas},
                  {"mask", rounds_of_mask_signals},
                  {"semaphore", rounds_of_transfer_by_semaphore},
                  {"mutex", rounds_of_transfer_by_mutex},
                  {"helping", rounds_of_transfer_by_helping_lock},
                  {"transfer", rounds_of_transfer_by_dcas},
                  {NULL, NULL}};

static const struct operation *chosen;
static int64_t duration;
static uint64_t rounds_done;

/* Threads that shared a CPU would run one at a time, and hardly ever contend. */
static void move_to_own_cpu(unsigned number) {
    cpu_set_t allowed;
    require(sched_getaffinity(0, sizeof allowed, &allowed) == 0, "no set of CPUs");
    unsigned skipped = 0;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed) && skipped++ == number) {
            tandem_placement_set_cpu(cpu);
        }
    }
}

static void repeat(unsigned number) {
    move_to_own_cpu(number);
    uint64_t rounds = 0;
    for (int64_t end = now_ns() + duration; now_ns() < end; rounds += ROUNDS_PER_CHECK) {
        chosen->rounds();
    }
    cpu_fetch_add64(&rounds_done, rounds, RELAXED);
}

figures measure_cost(const char *operation, unsigned threads, int64_t nanos) {
    for (chosen = operations; chosen->name != NULL && strcmp(chosen->name, operation) != 0;) {
        chosen++;
    }
    require(chosen->name != NULL, "no such operation");
    sigfillset(&all_signals);
    duration = nanos;
    double elapsed = nanos_for(threads, repeat);
    return (figures){.typical = elapsed * threads / (double)rounds_done};
}
