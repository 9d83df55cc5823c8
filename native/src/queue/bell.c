#include "queue/bell.h"

#define LONGEST_SLEEP_NS (200 * NANOS_PER_MILLI)
#define NAP_NS NANOS_PER_MILLI

enum {
    SPIN_NS = 50000, /* about what a sleep and a wake-up cost */
    NEXT_EPOCH = 2
};

uint32_t bell_arm(queue *q, bell_name name) {
    uint32_t *word = &q->head->bells[name].word;
    uint32_t token = cpu_load32(word, RELAXED);
    while (!(token & BELL_ARMED)) {
        uint32_t armed = token + NEXT_EPOCH + BELL_ARMED; /* NEW_EPOCH */
        if (cpu_cas32(word, &token, armed, RELAXED)) {
            token = armed;
        }
    }
    /* Keeps the caller's SECOND_LOOK after the arming, whoever did the arming. */
    cpu_fence(SEQ_CST);
    if (q->fences_peer && q->fenced_token != token && fence_remote_threads()) {
        q->fenced_token = token;
    }
    TEST_POINT("bell.armed");
    return token;
}

static int64_t shorter(int64_t a, int64_t b) {
    return a < b ? a : b;
}

void bell_sleep(queue *q, bell_name name, uint32_t token, int64_t timeout_ns) {
    int64_t longest = LONGEST_SLEEP_NS;
    if (q->fences_peer && q->fenced_token != token) {
        /* The kernel refused the remote fence. The peer's stores will be out after a nap. */
        q->fenced_token = token;
        longest = NAP_NS;
    }
    TEST_POINT("bell.before_sleep");
    futex_sleep(&q->head->bells[name].word, token, shorter(timeout_ns, longest));
}

static int64_t time_waited(waiter *w) {
    int64_t now = now_ns();
    if (w->stage == NOT_STARTED) {
        w->started_ns = now;
        w->stage = SPINNING;
    }
    return now - w->started_ns;
}

bool keep_waiting(waiter *w) {
    int64_t waited = w->timeout_ns > 0 ? time_waited(w) : 0;
    if (waited >= w->timeout_ns) {
        return false;
    }
    if (w->stage == ARMED) {
        bell_sleep(w->queue, w->bell, w->token, w->timeout_ns - waited);
        w->stage = WOKEN; /* try before arming again, or the next send pays for a system call */
    } else if (w->queue->busy_spin || waited < SPIN_NS) {
        cpu_pause();
    } else {
        w->token = bell_arm(w->queue, w->bell);
        w->stage = ARMED;
    }
    return true;
}

bool keep_napping(waiter *w) {
    int64_t waited = w->timeout_ns > 0 ? time_waited(w) : 0;
    if (waited >= w->timeout_ns) {
        return false;
    }
    sleep_ns(shorter(w->timeout_ns - waited, NAP_NS));
    return true;
}
