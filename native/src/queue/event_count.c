#include "queue/event_count.h"

#include <limits.h>
#include <sched.h>

enum {
    NEXT_EPOCH = 2,
    PENDING = 1,
    MORE = 2,
    PENDING_WAKE_UP_FLAGS = PENDING | MORE,
    NS_PER_TICK = 64,
    /* While a wake-up is pending, notifiers make at most one system call in this time. It is short,
     * so that a woken waiter that never runs causes little delay. */
    PENDING_WAKE_UP_LIFE_NS = 50000
};

static uint32_t timestamp_at(int64_t ns) {
    return (uint32_t)((uint64_t)ns / NS_PER_TICK) & ~(uint32_t)PENDING_WAKE_UP_FLAGS;
}

/* A timestamp from the future, such as one from a clock in another namespace, comes out as very
 * old. */
static int64_t age_of(uint32_t pending_wake_up, int64_t now) {
    return (int64_t)(timestamp_at(now) - (pending_wake_up & ~(uint32_t)PENDING_WAKE_UP_FLAGS)) *
           NS_PER_TICK;
}

/* Relaxed: a sleeper only judges from it whether to spin next time. */
static void record_cpu(event_count *b) {
    cpu_store32(&b->notifier_cpu, (uint32_t)sched_getcpu(), RELAXED);
}

/* For a wake-up that nobody has to consume. It may erase a pending wake-up, which is safe since all
 * sleepers will be woken. */
static void record_time_and_cpu(event_count *b) {
    cpu_store32(&b->pending_wake_up, timestamp_at(now_ns()), RELAXED);
    record_cpu(b);
}

void event_count_notify_all(event_count *b) {
    if (has_waiters(b)) {
        record_time_and_cpu(b);
        TEST_POINT("event_count.before_wake_all");
        futex_clear_and_wake(&b->word); /* STAYS_REGISTERED */
    }
}

/* The waiter bit stays set if a sleeper was woken, which saves the next sleep a membarrier. */
void event_count_notify_sole(event_count *b) {
    record_time_and_cpu(b);
    TEST_POINT("event_count.before_wake");
    if (!futex_wake(&b->word, EVERY_CHANNEL, 1)) {
        event_count_notify_all(b);
    }
}

/* Sequentially consistent: either a waiter consumes the pending wake-up after this, and then sees
 * our change when it polls the queue, or we see that the wake-up has been consumed. */
bool event_count_ensure_wake_up(event_count *b, uint32_t channels, bool is_many) {
    uint32_t seen = cpu_load32(&b->pending_wake_up, SEQ_CST);
    for (;;) {
        int64_t now = now_ns();
        if ((seen & PENDING) && age_of(seen, now) < PENDING_WAKE_UP_LIFE_NS) {
            if ((seen & MORE) || cpu_cas32(&b->pending_wake_up, &seen, seen | MORE, SEQ_CST)) {
                return true;
            }
        } else {
            /* A waiter that left a stale wake-up pending may be dead, and its message still
             * queued. */
            uint32_t more = is_many || (seen & PENDING) ? MORE : 0;
            if (cpu_cas32(&b->pending_wake_up, &seen, timestamp_at(now) | more | PENDING,
                          SEQ_CST)) {
                record_cpu(b);
                TEST_POINT("event_count.before_wake");
                return futex_wake(&b->word, channels, 1);
            }
        }
    }
}

void event_count_notify_one(event_count *b, bool is_many) {
    if (!event_count_ensure_wake_up(b, EVERY_CHANNEL, is_many)) {
        event_count_notify_all(b);
    }
}

void event_count_notify_channels(event_count *b, uint32_t channels) {
    cpu_fetch_add32(&b->word, NEXT_EPOCH, SEQ_CST); /* NEW_EPOCH */
    futex_wake(&b->word, channels, INT_MAX);
}

bool event_count_consume_wake_up(event_count *b) {
    uint32_t seen = cpu_load32(&b->pending_wake_up, SEQ_CST);
    while ((seen & PENDING) && !cpu_cas32(&b->pending_wake_up, &seen,
                                          seen & ~(uint32_t)PENDING_WAKE_UP_FLAGS, SEQ_CST)) {
    }
    return (seen & PENDING_WAKE_UP_FLAGS) == PENDING_WAKE_UP_FLAGS;
}

/* PASSED_ON. This runs before the waiter takes a message, since its handler may take any time. A
 * FIFO's sender instead wakes the next sender after its own attempt, when it knows how much room is
 * left. */
static void consume_and_pass_on(queue *q, event_name name) {
    event_count *b = q->event_counts[name];
    if (event_count_consume_wake_up(b) && name == MESSAGES_EVENT && q->has_messages != NULL &&
        q->has_messages(q)) {
        event_count_notify_one(b, true);
    }
}

/* Returns the token. Sequentially consistent, so that a has-waiters flag is set after the waiter
 * bit of the event count that it covers (FLAGGED). */
static uint32_t set_waiter_bit(event_count *b, bool forces_new_epoch) {
    uint32_t token = cpu_load32(&b->word, SEQ_CST);
    while (forces_new_epoch || !(token & WAITER_REGISTERED)) {
        uint32_t registered = (token + NEXT_EPOCH) | WAITER_REGISTERED; /* NEW_EPOCH */
        if (cpu_cas32(&b->word, &token, registered, SEQ_CST)) {
            return registered;
        }
    }
    return token;
}

/* A handle's notifier thread and its receiver may wait at the same time. Acquire and release, so
 * that a recheck by one is ordered after a membarrier that the other made. */
static bool lacks_fence(const queue *q, uint32_t token) {
    return q->fences_peer && cpu_load32(&q->fenced_token, ACQUIRE) != token;
}

uint32_t event_count_register(queue *q, event_name name) {
    uint32_t token = set_waiter_bit(q->event_counts[name], false);
    /* One membarrier is enough for a token: while it is current, the has-waiters flag stays set,
     * and every notifier takes the slow path, which has a fence. */
    if (lacks_fence(q, token)) {
        if (q->waiters_flag != NULL) {
            set_waiter_bit(q->waiters_flag, true);
        }
        fence_remote_threads();
        cpu_store32(&q->fenced_token, token, RELEASE);
    }
    /* Otherwise a pending wake-up that reached nobody would suppress the next notification. */
    consume_and_pass_on(q, name);
    /* Keeps the caller's RECHECK after the setting of the waiter bit, whichever thread set it. */
    cpu_fence(SEQ_CST);
    TEST_POINT("event_count.registered");
    return token;
}

int64_t event_count_sleep(queue *q, event_name name, uint32_t token, sleep_plan plan,
                          int64_t timeout_ns) {
    event_count *b = q->event_counts[name];
    /* Relaxed: the thread that settles a token goes on to poll the queue itself. */
    bool naps = q->fences_peer && cpu_load32(&q->settled_token, RELAXED) != token;
    if (naps) { /* NAPPED */
        plan.longest_ns = NAP_NS;
    }
    uint32_t cpu = (uint32_t)sched_getcpu();
    int64_t began = now_ns();
    TEST_POINT("event_count.before_sleep");
    futex_sleep(&b->word, token, plan.channels,
                began + (timeout_ns < plan.longest_ns ? timeout_ns : plan.longest_ns));
    TEST_POINT("event_count.woken");
    uint32_t pending_wake_up = cpu_load32(&b->pending_wake_up, RELAXED);
    bool is_own_cpu = cpu_load32(&b->notifier_cpu, RELAXED) == cpu;
    int64_t now = now_ns();
    if (naps && now - began >= NAP_NS) {
        cpu_store32(&q->settled_token, token, RELAXED);
    }
    consume_and_pass_on(q, name);
    cpu_fence(SEQ_CST); /* the caller polls only after the wake-up is consumed */
    int64_t age = age_of(pending_wake_up, now);
    if (age > now - began) {
        return 0;
    }
    return is_own_cpu ? NOTIFIED_ON_OWN_CPU : age;
}
