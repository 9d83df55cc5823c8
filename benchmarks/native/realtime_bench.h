/* What the parts of realtime_bench share. */
#ifndef TANDEM_REALTIME_BENCH_H
#define TANDEM_REALTIME_BENCH_H

#include <semaphore.h>

#include "arch/arch.h"
#include "tandem/dcas.h"
#include "tandem/helping_lock.h"
#include "timing.h"

/* In nanoseconds. */
typedef struct figures {
    double typical; /* a cost's mean, or a latency's median, which one stall cannot move */
    int64_t p999;
    int64_t maximum;
} figures;

figures measure_cost(const char *operation, unsigned threads, int64_t nanos);
figures measure_latency(const char *method, const char *load, int64_t nanos);

/* A microsecond or so of work, by the name "integer", "fibonacci" or "sieve". */
typedef uint32_t (*work_unit)(uint32_t seed);
work_unit load_named(const char *name);

/* Two balances, and the ways to move a unit from one to the other. */
typedef struct accounts {
    _Alignas(SHARING_DISTANCE) sem_t semaphore;
    _Alignas(SHARING_DISTANCE) pthread_mutex_t mutex; /* inherits priority */
    _Alignas(SHARING_DISTANCE) tandem_helping_lock lock;
    _Alignas(SHARING_DISTANCE) int64_t balances[2];
    _Alignas(SHARING_DISTANCE) tandem_dcas_word words[2];
} accounts;

extern accounts bank;

static inline void await_semaphore(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0) {
    }
}

static inline void move_a_unit(void) {
    bank.balances[0]--;
    bank.balances[1]++;
}

static inline void transfer_by_semaphore(void) {
    await_semaphore(&bank.semaphore);
    move_a_unit();
    sem_post(&bank.semaphore);
}

static inline void transfer_by_mutex(void) {
    require(pthread_mutex_lock(&bank.mutex) == 0, "no mutex");
    move_a_unit();
    pthread_mutex_unlock(&bank.mutex);
}

static inline void transfer_by_helping_lock(void) {
    require(tandem_helping_lock_acquire(&bank.lock, TANDEM_FOREVER) == TANDEM_OK, "no lock");
    move_a_unit();
    tandem_helping_lock_release(&bank.lock);
}

static inline void transfer_by_dcas(void) {
    tandem_dcas_value from = 0;
    tandem_dcas_value to = 0;
    do {
        tandem_dcas_load(&bank.words[0], &from);
        tandem_dcas_load(&bank.words[1], &to);
    } while (tandem_dcas_compare_and_set(&bank.words[0], from, from - 1, &bank.words[1], to,
                                         to + 1) == TANDEM_MISMATCH);
}

#endif
