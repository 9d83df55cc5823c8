/* What the brief calls share. Each sends or receives one short message, in the commonest case only.
 *
 * A fast path never backs off, pauses, checks liveness or wakes a sleeper. Where it would have to,
 * it declines, and leaves the list, its lane and the cells as they were. It journals as an
 * ordinary call does, so a recoverer cannot tell the two apart. */
#ifndef TANDEM_FIFO_BRIEF_H
#define TANDEM_FIFO_BRIEF_H

#include "fifo/list.h"

enum {
    BRIEF_BYTES = 256,
    /* A lost CAS leaves the header in our cache, so the next try is likely to win. */
    BRIEF_TRIES = 4
};

/* The ordinary call must do the work. */
#define DECLINED TANDEM_UNSUPPORTED
/* The same, but a rival has won a race, and the caller is to stand aside first. */
#define OUTRUN TANDEM_TIMED_OUT

static inline void stand_aside(void) {
    back_off(&FIRST_DELAY);
}

#endif
