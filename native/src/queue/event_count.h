/* An event count lets threads of any process sleep until a queue has a message, or room.
 *
 * A waiter registers by setting the waiter bit, rechecks the queue, and then sleeps on the value
 * that it registered with, which is its token. While no waiter is registered, the other side pays
 * only one load. format.h states the invariants. */
#ifndef TANDEM_QUEUE_EVENT_COUNT_H
#define TANDEM_QUEUE_EVENT_COUNT_H

#include "os/kernel.h"
#include "queue/queue.h"

#define EVERY_CHANNEL UINT32_MAX
#define LONGEST_SLEEP_NS (200 * NANOS_PER_MILLI)
#define NAP_NS NANOS_PER_MILLI

enum {
    WAITER_REGISTERED = 1
};

ALWAYS_INLINE event_count *event_count_in_head(const queue *q, event_name name) {
    return &q->head->event_counts[name].event_count;
}

/* Call this after a sequentially consistent change to the queue. */
ALWAYS_INLINE bool has_waiters(const event_count *b) {
    return cpu_load32(&b->word, SEQ_CST) & WAITER_REGISTERED;
}

/* Makes this handle's waiters fence the other side with membarrier, and lets the other side do the
 * same. Then no message needs a fence of its own. Every membarrier on the machine interrupts the
 * processes that accept them, so a busy-spinning handle does not, and relies on NAPPED. */
static inline void event_count_use_remote_fences(queue *q) {
    if (!q->busy_spin) {
        TEST_POINT("event_count.accepting_fences");
        accept_remote_fences();
    }
    q->fences_peer = true;
}

/* Call this after a plain or releasing store, in a queue that uses remote fences. */
ALWAYS_INLINE bool has_waiters_after_store(const event_count *b) {
    compiler_barrier();
    return cpu_load32(&b->word, RELAXED) & WAITER_REGISTERED;
}

/* Notifying. Call each of these after a change to the queue. */

/* Wakes all sleepers, and does nothing if no waiter is registered. It is safe in a signal
 * handler. */
void event_count_notify_all(event_count *b);
/* For an event count that has at most one sleeper. */
void event_count_notify_sole(event_count *b);
/* For interchangeable sleepers. If `is_many`, the one that wakes will wake the next. */
void event_count_notify_one(event_count *b, bool is_many);
/* Wakes one sleeper on these channels, unless a fresh wake-up is already pending. Returns false if
 * nobody was asleep, and then the caller must wake all who could be about to sleep there. */
bool event_count_ensure_wake_up(event_count *b, uint32_t channels, bool is_many);
/* Wakes all who sleep, or are about to, on these channels. The waiter bit stays set for the
 * others. */
void event_count_notify_channels(event_count *b, uint32_t channels);
/* Consumes any pending wake-up, and returns whether it had MORE set. The caller must then poll the
 * queue (PASSED_ON). */
bool event_count_consume_wake_up(event_count *b);

/* Waiting. */

/* Registers a waiter, and returns the token to sleep on. The caller must recheck the queue before
 * it sleeps. */
uint32_t event_count_register(queue *q, event_name name);

typedef struct sleep_plan {
    uint32_t channels;
    uint32_t longest_ns;
} sleep_plan;

#define PLAIN_SLEEP ((sleep_plan){EVERY_CHANNEL, LONGEST_SLEEP_NS})

/* Returns how many nanoseconds ago the event count was notified, 0 if it was not, or
 * NOTIFIED_ON_OWN_CPU. The sleep is CAPPED, which also ensures that somebody checks for dead
 * peers. */
int64_t event_count_sleep(queue *q, event_name name, uint32_t token, sleep_plan plan,
                          int64_t timeout_ns);

enum {
    NOTIFIED_ON_OWN_CPU = -1
};

#endif
