/* Sleeping until there is a message, or room, across processes, and waking those who do.
 *
 * A waiter arms the event count, looks at the queue once more, and sleeps on the armed value. An
 * event count that nobody armed costs the other side one load. format.h states the invariants. */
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

/* To follow a sequentially consistent change to the queue. */
ALWAYS_INLINE bool has_waiters(const event_count *b) {
    return cpu_load32(&b->word, SEQ_CST) & WAITER_REGISTERED;
}

/* Has this handle's sleepers fence the other side from afar, and lets the other side do the same.
 * That spares every message a fence of its own. */
static inline void event_count_use_remote_fences(queue *q) {
    q->needs_own_fence = !accept_remote_fences();
    q->fences_peer = true;
}

/* To follow a plain or releasing store, in a queue that uses remote fences. */
ALWAYS_INLINE bool has_waiters_after_store(const queue *q, const event_count *b) {
    compiler_barrier();
    if (UNLIKELY(q->needs_own_fence)) {
        cpu_fence(SEQ_CST);
    }
    return cpu_load32(&b->word, RELAXED) & WAITER_REGISTERED;
}

/* Ringing. Each of these follows a change to the queue. */

/* Does nothing to an event count that is not armed. It is safe in a signal handler. */
void event_count_notify_all(event_count *b);
/* For an event count that has at most one sleeper. */
void event_count_notify_sole(event_count *b);
/* For an event count whose sleepers are alike. If `is_many`, the one that wakes will wake the next.
 */
void event_count_notify_one(event_count *b, bool is_many);
/* Sees that one sleeper on these channels is on its way. False if there is none, and then the
 * caller must wake all who could be about to sleep there. */
bool event_count_ensure_wake_up(event_count *b, uint32_t channels, bool is_many);
/* Wakes all who sleep, or are about to, on these channels. The event count stays armed for the
 * rest. */
void event_count_notify_channels(event_count *b, uint32_t channels);
/* Ends a pending wake-up, and returns whether it had MORE. The caller then owes a look (PASSED_ON).
 */
bool event_count_consume_wake_up(event_count *b);

/* Waiting. */

/* Returns the token to sleep on, after one more look at the queue. */
uint32_t event_count_register(queue *q, event_name name);

typedef struct sleep_plan {
    uint32_t channels;
    uint32_t longest_ns;
} sleep_plan;

#define PLAIN_SLEEP ((sleep_plan){EVERY_CHANNEL, LONGEST_SLEEP_NS})

/* Returns how long ago the event count was rung, 0 if it was not, or NOTIFIED_ON_OWN_CPU. The sleep
 * is CAPPED, which also has somebody look for dead peers. */
int64_t event_count_sleep(queue *q, event_name name, uint32_t token, sleep_plan plan,
                          int64_t timeout_ns);

enum {
    NOTIFIED_ON_OWN_CPU = -1
};

#endif
