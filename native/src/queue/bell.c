#include "queue/bell.h"

#include <limits.h>
#include <sched.h>

enum {
    NEXT_EPOCH = 2,
    UNANSWERED = 1,
    MORE = 2,
    SUMMONS_FLAGS = UNANSWERED | MORE,
    NS_PER_TICK = 64,
    /* While a woken waiter is on its way, senders make no more system calls than one in this time.
     * It is short, so that one that never comes delays little. */
    SUMMONS_LIFE_NS = 50000
};

static uint32_t stamp_at(int64_t ns) {
    return (uint32_t)((uint64_t)ns / NS_PER_TICK) & ~(uint32_t)SUMMONS_FLAGS;
}

/* A stamp from the future, as by a clock in another namespace, comes out as very old. */
static int64_t age_of(uint32_t summons, int64_t now) {
    return (int64_t)(stamp_at(now) - (summons & ~(uint32_t)SUMMONS_FLAGS)) * NS_PER_TICK;
}

/* Relaxed: a sleeper only judges from it whether to spin next time. */
static void sign(bell *b) {
    cpu_store32(&b->ringer, (uint32_t)sched_getcpu(), RELAXED);
}

/* For a wake-up that needs no answer. It may end another's summons, since all will be woken. */
static void stamp_and_sign(bell *b) {
    cpu_store32(&b->summons, stamp_at(now_ns()), RELAXED);
    sign(b);
}

void bell_wake_all(bell *b) {
    if (is_armed(b)) {
        stamp_and_sign(b);
        TEST_POINT("bell.before_wake_all");
        futex_clear_and_wake(&b->word); /* STAYS_ARMED */
    }
}

/* The bell stays armed if it can, which spares the next sleep a remote fence. */
void bell_wake_sole(bell *b) {
    stamp_and_sign(b);
    TEST_POINT("bell.before_wake");
    if (!futex_wake(&b->word, EVERY_CHANNEL, 1)) {
        bell_wake_all(b);
    }
}

/* Sequentially consistent: either the answer comes after this, and its look sees the change, or we
 * see the answer. */
bool bell_summon(bell *b, uint32_t channels, bool is_many) {
    uint32_t seen = cpu_load32(&b->summons, SEQ_CST);
    for (;;) {
        int64_t now = now_ns();
        if ((seen & UNANSWERED) && age_of(seen, now) < SUMMONS_LIFE_NS) {
            if ((seen & MORE) || cpu_cas32(&b->summons, &seen, seen | MORE, SEQ_CST)) {
                return true;
            }
        } else {
            /* Whoever left the last summons unanswered may be dead, and its message still there. */
            uint32_t more = is_many || (seen & UNANSWERED) ? MORE : 0;
            if (cpu_cas32(&b->summons, &seen, stamp_at(now) | more | UNANSWERED, SEQ_CST)) {
                sign(b);
                TEST_POINT("bell.before_wake");
                return futex_wake(&b->word, channels, 1);
            }
        }
    }
}

void bell_wake_one(bell *b, bool is_many) {
    if (!bell_summon(b, EVERY_CHANNEL, is_many)) {
        bell_wake_all(b);
    }
}

void bell_wake_channels(bell *b, uint32_t channels) {
    cpu_fetch_add32(&b->word, NEXT_EPOCH, SEQ_CST); /* NEW_EPOCH */
    futex_wake(&b->word, channels, INT_MAX);
}

bool bell_answer(bell *b) {
    uint32_t seen = cpu_load32(&b->summons, SEQ_CST);
    while ((seen & UNANSWERED) &&
           !cpu_cas32(&b->summons, &seen, seen & ~(uint32_t)SUMMONS_FLAGS, SEQ_CST)) {
    }
    return (seen & SUMMONS_FLAGS) == SUMMONS_FLAGS;
}

/* PASSED_ON. It comes before the waiter takes anything, since its handler may take any time. A
 * FIFO's sender passes room on after its own try instead, when it knows how much is left. */
static void answer_and_pass_on(queue *q, bell_name name) {
    bell *b = q->bells[name];
    if (bell_answer(b) && name == MESSAGES_BELL && q->has_messages != NULL && q->has_messages(q)) {
        bell_wake_one(b, true);
    }
}

/* Sequentially consistent, so that a gate is armed after the bell behind it (GATED). */
static uint32_t arm(bell *b, bool always_anew) {
    uint32_t token = cpu_load32(&b->word, SEQ_CST);
    while (always_anew || !(token & BELL_ARMED)) {
        uint32_t armed = (token + NEXT_EPOCH) | BELL_ARMED; /* NEW_EPOCH */
        if (cpu_cas32(&b->word, &token, armed, SEQ_CST)) {
            return armed;
        }
    }
    return token;
}

/* A handle's lookout waits beside its receiver. Acquire and release, so that the look of one comes
 * after a fence that the other made. */
static bool lacks_fence(const queue *q, uint32_t token) {
    return q->fences_peer && cpu_load32(&q->fenced_token, ACQUIRE) != token;
}

static void note_fence(queue *q, uint32_t token) {
    cpu_store32(&q->fenced_token, token, RELEASE);
}

uint32_t bell_arm(queue *q, bell_name name) {
    uint32_t token = arm(q->bells[name], false);
    /* While a token lasts, the gate stays armed, and every ringer takes the way that has a fence.
     */
    if (lacks_fence(q, token)) {
        if (q->gate != NULL) {
            arm(q->gate, true);
        }
        if (fence_remote_threads()) {
            note_fence(q, token);
        }
    }
    answer_and_pass_on(q, name); /* or a summons that reached nobody would mute the next ring */
    /* Keeps the caller's SECOND_LOOK after the arming, whoever did the arming. */
    cpu_fence(SEQ_CST);
    TEST_POINT("bell.armed");
    return token;
}

int64_t bell_sleep(queue *q, bell_name name, uint32_t token, sleep_plan plan, int64_t timeout_ns) {
    bell *b = q->bells[name];
    if (lacks_fence(q, token)) {
        /* The kernel refused the remote fence. The peer's stores will be out after a nap. */
        note_fence(q, token);
        plan.longest_ns = NAP_NS;
    }
    uint32_t cpu = (uint32_t)sched_getcpu();
    int64_t began = now_ns();
    TEST_POINT("bell.before_sleep");
    futex_sleep(&b->word, token, plan.channels,
                began + (timeout_ns < plan.longest_ns ? timeout_ns : plan.longest_ns));
    TEST_POINT("bell.woken");
    uint32_t summons = cpu_load32(&b->summons, RELAXED);
    bool is_own_cpu = cpu_load32(&b->ringer, RELAXED) == cpu;
    int64_t now = now_ns();
    answer_and_pass_on(q, name);
    cpu_fence(SEQ_CST); /* the caller's look comes after the answer */
    int64_t age = age_of(summons, now);
    if (age > now - began) {
        return 0;
    }
    return is_own_cpu ? RUNG_ON_OWN_CPU : age;
}
