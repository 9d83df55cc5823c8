/* One wait: it spins if that pays, then arms a bell, and then sleeps. Java's Waiter does the same.
 *
 * The caller tries its operation, calls keep_waiting after each failure, and ends with end_wait. */
#ifndef TANDEM_QUEUE_WAITER_H
#define TANDEM_QUEUE_WAITER_H

#include "queue/bell.h"

typedef struct waiter {
    queue *queue;
    bell_name bell;
    int64_t timeout_ns;
    int64_t started_ns;
    /* These two count from the start. */
    int64_t waited_ns;
    int64_t answered_ns;
    uint32_t allowance_ns;
    uint32_t token;
    sleep_plan plan; /* the caller may change it while the stage is ARMED */
    bool has_slept;
    enum {
        NOT_STARTED,
        SPINNING,
        ARMED,
        WOKEN
    } stage;
} waiter;

ALWAYS_INLINE waiter waiter_for(queue *q, bell_name name, int64_t timeout_ns) {
    return (waiter){.queue = q, .bell = name, .timeout_ns = timeout_ns};
}

/* Spins, arms or sleeps, whichever is next. False once the timeout has passed. */
bool keep_waiting(waiter *w);

/* The same for a shortage that no bell announces: it naps instead. */
bool keep_napping(waiter *w);

ALWAYS_INLINE void end_wait(const waiter *w, bool has_succeeded) {
    if (w->stage == SPINNING) {
        spend_credit(&w->queue->credits[w->bell], w->waited_ns);
    }
    if (w->stage != NOT_STARTED) {
        earn_credit(&w->queue->credits[w->bell], w->started_ns, w->waited_ns,
                    has_succeeded ? w->answered_ns : NO_QUICK_ANSWER);
    }
}

#endif
