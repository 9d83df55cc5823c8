/* What the fast paths share. Each sends or receives one short message, in the commonest case only.
 *
 * A fast path never backs off, pauses, checks liveness or wakes a sleeper. Where it would have to,
 * it declines, and leaves the list, its journal slot and the cells as they were. It journals as the
 * general call does, so a recoverer cannot tell the two apart. */
#ifndef TANDEM_FIFO_FAST_PATH_H
#define TANDEM_FIFO_FAST_PATH_H

#include "fifo/list.h"

enum {
    FAST_PATH_BYTES = 256,
    /* A lost CAS leaves the header in our cache, so the next try is likely to win. */
    FAST_PATH_TRIES = 4
};

/* The general call must do the work. */
#define DECLINED TANDEM_UNSUPPORTED
/* The same, but a contender has won a race, and the caller should back off first. */
#define CONTENDED TANDEM_TIMED_OUT

/* Turns CONTENDED into DECLINED by backing off, and returns any other status as it is. */
ALWAYS_INLINE tandem_status back_off_if_contended(tandem_status status) {
    if (UNLIKELY(status == CONTENDED)) {
        back_off(&FIRST_DELAY);
        return DECLINED;
    }
    return status;
}

#endif
