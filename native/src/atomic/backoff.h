/* Exponential backoff after a lost race, so that the winner can continue with the contended line in
 * its cache.
 *
 * Delays are times, not counts of pauses, because a pause lasts ten times longer on some CPUs than
 * on others. */
#ifndef TANDEM_BACKOFF_H
#define TANDEM_BACKOFF_H

#include "arch/arch.h"

typedef struct backoff {
    uint32_t next_ns;
    uint32_t max_ns;
} backoff;

static inline void spin_for(uint32_t nanos) {
    uint64_t start = cpu_nanos();
    do {
        cpu_pause();
    } while (cpu_nanos() - start < nanos);
}

static inline void back_off(backoff *delay) {
    spin_for(delay->next_ns);
    delay->next_ns = delay->next_ns < delay->max_ns / 2 ? 2 * delay->next_ns : delay->max_ns;
}

#endif
