/* Keeps a receiver from slowing the sender by polling too often.
 *
 * Each poll takes a cache line from the sender, which then stalls to get it back. A receiver that
 * keeps up polls after every message, which slows both. So a receiver that has just caught up with
 * a run of messages waits before its next poll, in proportion to the length of that run. A lone
 * message is never delayed. Java's PollBackoff does the same. */
#ifndef TANDEM_QUEUE_POLL_BACKOFF_H
#define TANDEM_QUEUE_POLL_BACKOFF_H

#include "atomic/backoff.h"

enum {
    POLL_BACKOFF_NS_PER_MESSAGE = 200,
    LONGEST_RUN = 40
};

/* A handle's receivers race on it with relaxed accesses, since it only times a pause. */
typedef struct poll_backoff {
    uint32_t run;       /* messages taken since the receiver last caught up */
    uint32_t pause_ns;  /* 0 if none is due */
    uint32_t caught_up; /* when, by cpu_nanos */
} poll_backoff;

ALWAYS_INLINE void poll_backoff_note(poll_backoff *p, uint32_t taken, bool has_caught_up) {

    uint32_t run = cpu_load32(&p->run, RELAXED) + taken;
    run = run < LONGEST_RUN ? run : LONGEST_RUN;
    cpu_store32(&p->run, has_caught_up ? 0 : run, RELAXED);
    if (has_caught_up && run > 1) {
        cpu_store32(&p->caught_up, (uint32_t)cpu_nanos(), RELAXED);
        cpu_store32(&p->pause_ns, run * POLL_BACKOFF_NS_PER_MESSAGE, RELAXED);
    }
}

ALWAYS_INLINE bool is_pause_due(const poll_backoff *p) {
    return cpu_load32(&p->pause_ns, RELAXED) != 0;
}

ALWAYS_INLINE void back_off_before_poll(poll_backoff *p) {
    uint32_t pause_ns = cpu_load32(&p->pause_ns, RELAXED);
    if (pause_ns != 0) {
        uint32_t passed = (uint32_t)cpu_nanos() - cpu_load32(&p->caught_up, RELAXED);
        if (passed < pause_ns) {
            spin_for(pause_ns - passed);
        }
        cpu_store32(&p->pause_ns, 0, RELAXED);
    }
}

#endif
