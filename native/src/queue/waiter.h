/* One wait: it spins if that pays, then registers with an event count, and then sleeps. Java's
 * Waiter does the same.
 *
 * The caller tries its operation, calls keep_waiting after each failure, and ends with end_wait. */
#ifndef TANDEM_QUEUE_WAITER_H
#define TANDEM_QUEUE_WAITER_H

#include "queue/event_count.h"

typedef struct waiter {
    queue *queue;
    event_name event_count;
    int64_t timeout_ns;
    int64_t started_ns;
    /* These two count from the start. */
    int64_t waited_ns;
    int64_t satisfied_ns;
    uint32_t allowance_ns;
    uint32_t token;
    sleep_plan plan; /* the caller may change it while the stage is REGISTERED */
    bool has_slept;
    enum {
        NOT_STARTED,
        SPINNING,
        REGISTERED,
        WOKEN
    } stage;
} waiter;

ALWAYS_INLINE waiter waiter_for(queue *q, event_name name, int64_t timeout_ns) {
    return (waiter){.queue = q, .event_count = name, .timeout_ns = timeout_ns};
}

/* Spins, registers or sleeps, whichever is next. False once the timeout has passed. */
bool keep_waiting(waiter *w);

/* The same for a shortage that no event count announces: it sleeps for up to NAP_NS instead. */
bool keep_napping(waiter *w);

ALWAYS_INLINE void end_wait(const waiter *w, bool has_succeeded) {
    if (w->stage == SPINNING) {
        spend_budget(&w->queue->budgets[w->event_count], w->waited_ns);
    }
    if (w->stage != NOT_STARTED) {
        earn_budget(&w->queue->budgets[w->event_count], w->started_ns, w->waited_ns,
                    has_succeeded ? w->satisfied_ns : NOT_QUICK);
    }
}

#endif
