/* Every access to the stage is sequentially consistent. CLEAR_FIRST needs that, and a stop is a
 * change that the RECHECK must see. */
#include "queue/notifier_thread.h"

#include "queue/event_count.h"

/* Long enough for most loops to finish an iteration, so that a message seldom wakes a second
 * receiver. */
#define RELAY_AFTER_NS (2 * NANOS_PER_MILLI)

static bool move(notifier_thread *l, notifier_thread_stage from, notifier_thread_stage to) {
    return cpu_cas32(&l->stage, &(uint32_t){from}, to, SEQ_CST);
}

static bool is_at(const notifier_thread *l, notifier_thread_stage stage) {
    return cpu_load32(&l->stage, SEQ_CST) == stage;
}

/* Relaxed: a stale `progress` only causes a spurious event. */
static bool should_signal(const notifier_thread *l) {
    return queue_is_shut_down(l->queue) || l->is_ready(l->queue, cpu_load32(&l->progress, RELAXED));
}

/* It checks the queue before it registers, or the next send would pay for a system call. */
static bool watch(notifier_thread *l) {
    if (!should_signal(l)) {
        TEST_POINT("notifier_thread.registering");
        uint32_t token = event_count_register(l->queue, MESSAGES_EVENT);
        if (!notifier_thread_is_stopped(l) && !should_signal(l)) { /* RECHECK */
            event_count_sleep(l->queue, MESSAGES_EVENT, token, PLAIN_SLEEP, LONGEST_SLEEP_NS);
            return false;
        }
    }
    l->must_relay = move(l, NOTIFIER_THREAD_WATCHING, NOTIFIER_THREAD_RESTING);
    return l->must_relay;
}

static void rest(notifier_thread *l) {
    futex_sleep(&l->stage, NOTIFIER_THREAD_RESTING, EVERY_CHANNEL,
                now_ns() + (l->must_relay ? RELAY_AFTER_NS : LONGEST_SLEEP_NS));
    event_count *b = l->queue->event_counts[MESSAGES_EVENT];
    if (l->must_relay && is_at(l, NOTIFIER_THREAD_RESTING) && has_waiters(b) && should_signal(l)) {
        event_count_notify_one(b, false); /* RELAYED */
    }
    l->must_relay = false;
}

bool notifier_thread_wait(notifier_thread *l) {
    if (is_at(l, NOTIFIER_THREAD_WATCHING)) {
        return watch(l);
    }
    rest(l);
    return false;
}

bool notifier_thread_rearm(notifier_thread *l, uint32_t progress) {
    cpu_store32(&l->progress, progress, RELAXED);
    if (should_signal(l)) {
        return true;
    }
    TEST_POINT("notifier_thread.rearming");
    if (move(l, NOTIFIER_THREAD_RESTING, NOTIFIER_THREAD_WATCHING)) {
        futex_wake(&l->stage, EVERY_CHANNEL, 1);
    }
    return false;
}

void notifier_thread_stop(notifier_thread *l) {
    cpu_store32(&l->stage, NOTIFIER_THREAD_STOPPED, SEQ_CST);
    futex_wake(&l->stage, EVERY_CHANNEL, 1);
    /* This also passes on any wake-up that the thread has taken (RELAYED). */
    event_count_notify_all(l->queue->event_counts[MESSAGES_EVENT]);
}

bool notifier_thread_is_stopped(const notifier_thread *l) {
    return is_at(l, NOTIFIER_THREAD_STOPPED);
}
