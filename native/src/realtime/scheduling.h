/* Gives another thread the caller's priority and CPU affinity. */
#ifndef TANDEM_REALTIME_SCHEDULING_H
#define TANDEM_REALTIME_SCHEDULING_H

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

/* What a thread was last given. It starts as zeros. */
typedef struct scheduling {
    bool has_priority;
    int priority;
    cpu_set_t cpus;
} scheduling;

/* Gives the thread the caller's CPUs, and the priority at which the caller now runs, which may be a
 * lent one. False if that priority is not permitted. */
bool schedule_like_caller(pthread_t thread, scheduling *given);

#endif
