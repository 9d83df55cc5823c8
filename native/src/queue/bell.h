/* Sleeping until there is a message, or room, across processes, and waking those who do.
 *
 * A waiter arms the bell, looks at the queue once more, and sleeps on the armed value. A bell that
 * nobody armed costs the other side one load. format.h states the invariants. */
#ifndef TANDEM_QUEUE_BELL_H
#define TANDEM_QUEUE_BELL_H

#include "os/kernel.h"
#include "queue/queue.h"

#define EVERY_CHANNEL UINT32_MAX
#define LONGEST_SLEEP_NS (200 * NANOS_PER_MILLI)
#define NAP_NS NANOS_PER_MILLI

enum {
    BELL_ARMED = 1
};

ALWAYS_INLINE bell *bell_in_head(const queue *q, bell_name name) {
    return &q->head->bells[name].bell;
}

/* To follow a sequentially consistent change to the queue. */
ALWAYS_INLINE bool is_armed(const bell *b) {
    return cpu_load32(&b->word, SEQ_CST) & BELL_ARMED;
}

/* Has this handle's sleepers fence the other side from afar, and lets the other side do the same.
 * That spares every message a fence of its own. */
static inline void bell_use_remote_fences(queue *q) {
    q->needs_own_fence = !accept_remote_fences();
    q->fences_peer = true;
}

/* To follow a plain or releasing store, in a queue that uses remote fences. */
ALWAYS_INLINE bool is_armed_after_store(const queue *q, const bell *b) {
    compiler_barrier();
    if (UNLIKELY(q->needs_own_fence)) {
        cpu_fence(SEQ_CST);
    }
    return cpu_load32(&b->word, RELAXED) & BELL_ARMED;
}

/* Ringing. Each of these follows a change to the queue. */

/* Does nothing to a bell that is not armed. It is safe in a signal handler. */
void bell_wake_all(bell *b);
/* For a bell that has at most one sleeper. */
void bell_wake_sole(bell *b);
/* For a bell whose sleepers are alike. If `is_many`, the one that wakes will wake the next. */
void bell_wake_one(bell *b, bool is_many);
/* Sees that one sleeper on these channels is on its way. False if there is none, and then the
 * caller must wake all who could be about to sleep there. */
bool bell_summon(bell *b, uint32_t channels, bool is_many);
/* Wakes all who sleep, or are about to, on these channels. The bell stays armed for the rest. */
void bell_wake_channels(bell *b, uint32_t channels);
/* Ends a summons, and returns whether it had MORE. The caller then owes a look (PASSED_ON). */
bool bell_answer(bell *b);

/* Waiting. */

/* Returns the token to sleep on, after one more look at the queue. */
uint32_t bell_arm(queue *q, bell_name name);

typedef struct sleep_plan {
    uint32_t channels;
    uint32_t longest_ns;
} sleep_plan;

#define PLAIN_SLEEP ((sleep_plan){EVERY_CHANNEL, LONGEST_SLEEP_NS})

/* Returns how long ago the bell was rung, 0 if it was not, or RUNG_ON_OWN_CPU. The sleep is CAPPED,
 * which also has somebody look for dead peers. */
int64_t bell_sleep(queue *q, bell_name name, uint32_t token, sleep_plan plan, int64_t timeout_ns);

enum {
    RUNG_ON_OWN_CPU = -1
};

#endif
