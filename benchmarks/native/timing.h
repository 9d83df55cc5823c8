/* Timing a group of threads from their common start to the last one's end. */
#ifndef TANDEM_BENCH_TIMING_H
#define TANDEM_BENCH_TIMING_H

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/kernel.h"

enum {
    MAX_THREADS = 64
};

typedef struct runner {
    pthread_t thread;
    pthread_barrier_t *gate;
    void (*body)(unsigned number);
    unsigned number;
    int64_t started;
    int64_t ended;
} runner;

static inline void require(bool condition, const char *complaint) {
    if (!condition) {
        (void)fprintf(stderr, "%s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

static inline void *run_timed(void *argument) {
    runner *r = argument;
    pthread_barrier_wait(r->gate);
    r->started = now_ns();
    r->body(r->number);
    r->ended = now_ns();
    return NULL;
}

static inline double nanos_for(unsigned threads, void (*body)(unsigned number)) {
    require(threads > 0 && threads <= MAX_THREADS, "expected 1 to 64 threads");
    runner runners[MAX_THREADS];
    pthread_barrier_t gate;
    pthread_barrier_init(&gate, NULL, threads);
    for (unsigned i = 0; i < threads; i++) {
        runners[i] = (runner){.gate = &gate, .body = body, .number = i};
        require(pthread_create(&runners[i].thread, NULL, run_timed, &runners[i]) == 0, "no thread");
    }
    int64_t first = INT64_MAX;
    int64_t last = 0;
    for (unsigned i = 0; i < threads; i++) {
        pthread_join(runners[i].thread, NULL);
        first = runners[i].started < first ? runners[i].started : first;
        last = runners[i].ended > last ? runners[i].ended : last;
    }
    pthread_barrier_destroy(&gate);
    return (double)(last - first);
}

#endif
