/* Sleeping until there is a message, or room, across processes.
 *
 * A waiter arms the bell, looks at the queue once more, and sleeps on the armed value. A bell that
 * nobody armed costs the other side one load. format.h states the invariants. */
#ifndef TANDEM_QUEUE_BELL_H
#define TANDEM_QUEUE_BELL_H

#include "os/kernel.h"
#include "queue/queue.h"

enum {
    BELL_ARMED = 1
};

ALWAYS_INLINE void ring_if_armed(const queue *q, bell_name name, cpu_order order) {
    uint32_t *word = &q->head->bells[name].word;
    if (UNLIKELY(cpu_load32(word, order) & BELL_ARMED)) {
        TEST_POINT("bell.before_wake");
        futex_clear_and_wake(word); /* WAKES_ALL */
    }
}

/* To follow a sequentially consistent change to the queue. */
ALWAYS_INLINE void bell_ring(const queue *q, bell_name name) {
    ring_if_armed(q, name, SEQ_CST);
}

/* Has this handle's sleepers fence the other side from afar, and lets the other side do the same.
 * That spares every message a fence of its own. */
static inline void bell_use_remote_fences(queue *q) {
    q->needs_own_fence = !accept_remote_fences();
    q->fences_peer = true;
}

/* To follow a plain or releasing store, in a queue that uses remote fences. */
ALWAYS_INLINE void bell_ring_after_store(const queue *q, bell_name name) {
    compiler_barrier();
    if (UNLIKELY(q->needs_own_fence)) {
        cpu_fence(SEQ_CST);
    }
    ring_if_armed(q, name, RELAXED);
}

/* Returns the token to sleep on, after one more look at the queue. */
uint32_t bell_arm(queue *q, bell_name name);

/* The sleep is CAPPED, which also has somebody look for dead peers. */
void bell_sleep(queue *q, bell_name name, uint32_t token, int64_t timeout_ns);

/* One wait. The caller tries its operation, and calls keep_waiting after each failure. */
typedef struct waiter {
    queue *queue;
    bell_name bell;
    int64_t timeout_ns;
    int64_t started_ns;
    uint32_t token;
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

#endif
