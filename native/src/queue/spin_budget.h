/* How long a wait may spin before it sleeps. Java's SpinBudget does the same.
 *
 * A wait that is satisfied quickly adds to the budget about what a sleep and a wake-up cost,
 * whether it spun or not, and spinning spends the budget. So spinning never costs much more than
 * the sleeps that it saves. A wait also counts as quick if it takes under a quarter of the time
 * since the handle's last wait. That lets a client spin while its server wakes up, whereas a
 * receiver that does little but wait sleeps. A quick notification from the waiter's own CPU adds
 * nothing, since it came only because the waiter slept.
 *
 * Two sides that both sleep are both slow, and neither would learn that spinning pays. So now and
 * then a waiter with no budget probes: it may spin for longer than the other side takes to wake. */
#ifndef TANDEM_QUEUE_SPIN_BUDGET_H
#define TANDEM_QUEUE_SPIN_BUDGET_H

#include "arch/arch.h"

enum {
    QUICK_NS = 15000,
    MOST_AFFORDED_NS = 60000,
    LONGEST_SPIN_NS = 100000,
    MOST_BUDGET_NS = 3 * LONGEST_SPIN_NS,
    WAITS_PER_PROBE = 128,
    WAITS_AFTER_HINDERING = 1024
};

#define NOT_QUICK INT64_MAX

/* A handle's waiters race on it with relaxed accesses, since it only times a spin. */
typedef struct spin_budget {
    uint32_t ns;
    uint32_t waits_to_probe;
    uint32_t last_end_ns; /* it wraps, which at worst shortens a spin */
} spin_budget;

static inline uint32_t spin_allowance(spin_budget *budget) {
    uint32_t ns = cpu_load32(&budget->ns, RELAXED);
    if (ns == 0) {
        uint32_t waits = cpu_load32(&budget->waits_to_probe, RELAXED);
        cpu_store32(&budget->waits_to_probe, waits > 0 ? waits - 1 : WAITS_PER_PROBE, RELAXED);
        ns = waits > 0 ? 0 : LONGEST_SPIN_NS;
        cpu_store32(&budget->ns, ns, RELAXED);
    }
    return ns < LONGEST_SPIN_NS ? ns : LONGEST_SPIN_NS;
}

static inline void spend_budget(spin_budget *budget, int64_t spun_ns) {
    uint32_t ns = cpu_load32(&budget->ns, RELAXED);
    cpu_store32(&budget->ns, ns > spun_ns ? ns - (uint32_t)spun_ns : 0, RELAXED);
}

/* Called after a notification from the waiter's own CPU. If the waiter spun, it kept the other side
 * from running. */
static inline void forfeit_budget(spin_budget *budget, bool has_spun) {
    cpu_store32(&budget->ns, 0, RELAXED);
    if (has_spun) {
        cpu_store32(&budget->waits_to_probe, WAITS_AFTER_HINDERING, RELAXED);
    }
}

/* Ends a wait. Its length, and the time at which it was satisfied, count from its start. */
static inline void earn_budget(spin_budget *budget, int64_t start_ns, int64_t waited_ns,
                               int64_t satisfied_ns) {
    int32_t afforded =
        (int32_t)((uint32_t)start_ns - cpu_load32(&budget->last_end_ns, RELAXED)) / 4;
    cpu_store32(&budget->last_end_ns, (uint32_t)(start_ns + waited_ns), RELAXED);
    afforded = afforded < MOST_AFFORDED_NS ? afforded : MOST_AFFORDED_NS;
    uint32_t quick = afforded > QUICK_NS ? (uint32_t)afforded : QUICK_NS;
    if (satisfied_ns < quick) {
        uint32_t ns = cpu_load32(&budget->ns, RELAXED) + quick;
        cpu_store32(&budget->ns, ns < MOST_BUDGET_NS ? ns : MOST_BUDGET_NS, RELAXED);
    }
}

#endif
