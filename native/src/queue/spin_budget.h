/* How long a wait may spin before it sleeps. Java's SpinBudget does the same.
 *
 * A wait that is answered quickly earns about what a sleep and a wake-up cost, whether it spun or
 * not, and spinning spends it. So spinning never costs much more than the sleeps that it saves.
 * A handle that was left alone since its last wait can afford a quarter of that time. That lets a
 * client spin through its server's waking, while a receiver that does little but wait sleeps.
 * A quick answer from the waiter's own CPU earns nothing: it came only because the waiter slept.
 *
 * Two sides that both sleep are both slow, and neither would learn that spinning pays. So now and
 * then a waiter with no credit is given enough to outlast the other side's waking. */
#ifndef TANDEM_QUEUE_SPIN_BUDGET_H
#define TANDEM_QUEUE_SPIN_BUDGET_H

#include "arch/arch.h"

enum {
    QUICK_NS = 15000,
    MOST_AFFORDED_NS = 60000,
    LONGEST_SPIN_NS = 100000,
    MOST_BUDGET_NS = 3 * LONGEST_SPIN_NS,
    WAITS_PER_TRIAL = 128,
    WAITS_AFTER_HINDERING = 1024
};

#define NO_QUICK_ANSWER INT64_MAX

/* A handle's waiters share it without care, since it only times a spin: all is relaxed. */
typedef struct spin_budget {
    uint32_t ns;
    uint32_t waits_to_trial;
    uint32_t last_end_ns; /* it wraps, which at worst shortens a spin */
} spin_budget;

static inline uint32_t spin_allowance(spin_budget *c) {
    uint32_t ns = cpu_load32(&c->ns, RELAXED);
    if (ns == 0) {
        uint32_t waits = cpu_load32(&c->waits_to_trial, RELAXED);
        cpu_store32(&c->waits_to_trial, waits > 0 ? waits - 1 : WAITS_PER_TRIAL, RELAXED);
        ns = waits > 0 ? 0 : LONGEST_SPIN_NS;
        cpu_store32(&c->ns, ns, RELAXED);
    }
    return ns < LONGEST_SPIN_NS ? ns : LONGEST_SPIN_NS;
}

static inline void spend_budget(spin_budget *c, int64_t spun_ns) {
    uint32_t ns = cpu_load32(&c->ns, RELAXED);
    cpu_store32(&c->ns, ns > spun_ns ? ns - (uint32_t)spun_ns : 0, RELAXED);
}

/* After an answer from the waiter's own CPU. If it spun, it kept the other side from running. */
static inline void forfeit_budget(spin_budget *c, bool has_spun) {
    cpu_store32(&c->ns, 0, RELAXED);
    if (has_spun) {
        cpu_store32(&c->waits_to_trial, WAITS_AFTER_HINDERING, RELAXED);
    }
}

/* Ends a wait. Its length, and the time of its answer, count from its start. */
static inline void earn_budget(spin_budget *c, int64_t start_ns, int64_t waited_ns,
                               int64_t answered_ns) {
    int32_t afforded = (int32_t)((uint32_t)start_ns - cpu_load32(&c->last_end_ns, RELAXED)) / 4;
    cpu_store32(&c->last_end_ns, (uint32_t)(start_ns + waited_ns), RELAXED);
    afforded = afforded < MOST_AFFORDED_NS ? afforded : MOST_AFFORDED_NS;
    uint32_t quick = afforded > QUICK_NS ? (uint32_t)afforded : QUICK_NS;
    if (answered_ns < quick) {
        uint32_t ns = cpu_load32(&c->ns, RELAXED) + quick;
        cpu_store32(&c->ns, ns < MOST_BUDGET_NS ? ns : MOST_BUDGET_NS, RELAXED);
    }
}

#endif
