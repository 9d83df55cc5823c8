/* The stage is sequentially consistent throughout: for CLEAR_FIRST, and since a stop is a change
 * that the SECOND_LOOK must see. */
#include "queue/lookout.h"

#include "queue/bell.h"

/* Long enough for most loops to come round, so that a message seldom wakes a second receiver. */
#define RELAY_AFTER_NS (2 * NANOS_PER_MILLI)

static bool move(lookout *l, lookout_stage from, lookout_stage to) {
    return cpu_cas32(&l->stage, &(uint32_t){from}, to, SEQ_CST);
}

static bool is_at(const lookout *l, lookout_stage stage) {
    return cpu_load32(&l->stage, SEQ_CST) == stage;
}

/* Relaxed: a progress that is out of date only gives a false alarm. */
static bool look(const lookout *l) {
    return queue_is_shut_down(l->queue) || l->has_news(l->queue, cpu_load32(&l->progress, RELAXED));
}

/* It looks before it arms, or the next send would pay for a system call. */
static bool watch(lookout *l) {
    if (!look(l)) {
        TEST_POINT("lookout.arming");
        uint32_t token = bell_arm(l->queue, MESSAGES_BELL);
        if (!lookout_is_stopped(l) && !look(l)) { /* SECOND_LOOK */
            bell_sleep(l->queue, MESSAGES_BELL, token, PLAIN_SLEEP, LONGEST_SLEEP_NS);
            return false;
        }
    }
    l->must_relay = move(l, LOOKOUT_WATCHING, LOOKOUT_RESTING);
    return l->must_relay;
}

static void rest(lookout *l) {
    futex_sleep(&l->stage, LOOKOUT_RESTING, EVERY_CHANNEL,
                now_ns() + (l->must_relay ? RELAY_AFTER_NS : LONGEST_SLEEP_NS));
    bell *b = l->queue->bells[MESSAGES_BELL];
    if (l->must_relay && is_at(l, LOOKOUT_RESTING) && is_armed(b) && look(l)) {
        bell_wake_one(b, false); /* RELAYED */
    }
    l->must_relay = false;
}

bool lookout_wait(lookout *l) {
    if (is_at(l, LOOKOUT_WATCHING)) {
        return watch(l);
    }
    rest(l);
    return false;
}

bool lookout_rearm(lookout *l, uint32_t progress) {
    cpu_store32(&l->progress, progress, RELAXED);
    if (look(l)) {
        return true;
    }
    TEST_POINT("lookout.rearming");
    if (move(l, LOOKOUT_RESTING, LOOKOUT_WATCHING)) {
        futex_wake(&l->stage, EVERY_CHANNEL, 1);
    }
    return false;
}

void lookout_stop(lookout *l) {
    cpu_store32(&l->stage, LOOKOUT_STOPPED, SEQ_CST);
    futex_wake(&l->stage, EVERY_CHANNEL, 1);
    bell_wake_all(l->queue->bells[MESSAGES_BELL]); /* and so any wake-up that it took is RELAYED */
}

bool lookout_is_stopped(const lookout *l) {
    return is_at(l, LOOKOUT_STOPPED);
}
