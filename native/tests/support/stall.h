/* A thread that stops at a test point until it is released. */
#ifndef TANDEM_STALL_H
#define TANDEM_STALL_H

#include <pthread.h>
#include <semaphore.h>

#include "support/check.h"
#include "support/points.h"

typedef struct stalled {
    pthread_t thread;
    sem_t arrived;
    sem_t released;
    unsigned nth;
    void (*body)(void *);
    void *context;
    bool has_stopped; /* false: the body had fewer points, and is over */
} stalled;

static inline void await_post(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0) {
    }
}

static inline void stand_still(void *argument) {
    stalled *s = argument;
    s->has_stopped = true;
    sem_post(&s->arrived);
    await_post(&s->released);
}

static inline void *run_stalled(void *argument) {
    stalled *s = argument;
    at_point(NULL, s->nth, stand_still, s);
    s->body(s->context);
    sem_post(&s->arrived);
    return NULL;
}

/* Runs `body` on a new thread as far as its `nth` point, and returns whether it had that many. */
static inline bool stall_at(stalled *s, unsigned nth, void (*body)(void *), void *context) {
    *s = (stalled){.nth = nth, .body = body, .context = context};
    sem_init(&s->arrived, 0, 0);
    sem_init(&s->released, 0, 0);
    CHECK_OK(pthread_create(&s->thread, NULL, run_stalled, s));
    await_post(&s->arrived);
    return s->has_stopped;
}

static inline void fail_as_blocked(void *unused) {
    (void)unused;
    check_failed(__FILE__, __LINE__, "a call took more steps than it may");
}

/* Fails the test if this thread passes that many more points. 0 lifts the limit. */
static inline void limit_steps(unsigned steps) {
    at_point(NULL, steps, fail_as_blocked, NULL);
}

static inline void let_finish(stalled *s) {
    sem_post(&s->released);
    CHECK_OK(pthread_join(s->thread, NULL));
}

#endif
