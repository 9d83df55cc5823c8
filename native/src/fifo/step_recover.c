/* Taking back what dead peers held.
 *
 * Whoever can lock a lane owner's place knows that the owner is gone, and is for now the lane's
 * ONE_WRITER. Senders and receivers wait for no recoverer: they use other lanes. */
#include <errno.h>

#include "fifo/failures.h"
#include "queue/peers.h"

#define PATROL_PERIOD_NS (100 * NANOS_PER_MILLI)

/* Whether a lane swung the header later than another. One with no intent may be in the midst of
 * returning its batch, and so counts as the latest. */
static bool is_newer(const lane *l, const lane *other) {
    uint64_t intent = read64(&l->intent);
    uint64_t others = read64(&other->intent);
    return others != 0 && (intent == 0 || (int64_t)(intent - others) > 0);
}

static lane *newest_lane_of(tandem_fifo *fifo, uint32_t owner) {
    lane *newest = NULL;
    for (lane *l = fifo->file->lanes; l < fifo->file->lanes + LANES; l++) {
        /* Acquire, to see the journal as the lane's owners left it. */
        if (cpu_load32(&l->owner, ACQUIRE) == owner && (newest == NULL || is_newer(l, newest))) {
            newest = l;
        }
    }
    return newest;
}

/* NEWEST_FIRST. The caller holds the place of `owner`. */
static tandem_status recover_lanes_of(tandem_fifo *fifo, uint32_t owner) {
    for (uint32_t left = LANES; left > 0; left--) {
        lane *l = newest_lane_of(fifo, owner);
        if (l == NULL) {
            break;
        }
        TEST_POINT("recover.found");
        tandem_status status = fifo_settle(fifo, l);
        if (status != TANDEM_OK) {
            return status;
        }
        TEST_POINT("recover.settled");
        count_recovery(&fifo->queue);
        forget_handler(l);
        leave_lane(l);
    }
    return TANDEM_OK;
}

static tandem_status recover_the_dead(tandem_fifo *fifo) {
    tandem_status outcome = TANDEM_OK;
    for (lane *l = fifo->file->lanes; l < fifo->file->lanes + LANES; l++) {
        uint32_t owner = read32(&l->owner);
        if (owner != 0 && owner != fifo->owner && place_try_take(&fifo->queue, owner - 1) == 0) {
            tandem_status status = recover_lanes_of(fifo, owner);
            outcome = status != TANDEM_OK ? status : outcome;
            place_leave(&fifo->queue, owner - 1);
        }
    }
    return outcome;
}

void fifo_patrol_now(tandem_fifo *fifo) {
    /* The kernel would grant a place to every thread of this handle at once. Acquire and release
     * order one thread's recovery before the next's. */
    if (cpu_exchange32(&fifo->patrolling, 1, ACQUIRE) == 0) {
        write64(&fifo->next_patrol_ns, (uint64_t)(coarse_now_ns() + PATROL_PERIOD_NS));
        recover_the_dead(fifo); /* a corrupt lane stays as it is, for open and check to report */
        cpu_store32(&fifo->patrolling, 0, RELEASE);
    }
}

tandem_status fifo_join(tandem_fifo *fifo, const task *t) {
    int refusal = EAGAIN;
    while (refusal == EAGAIN && fifo->owner < MAX_PLACES) {
        refusal = place_try_take(&fifo->queue, fifo->owner++);
    }
    if (refusal != 0) {
        return refusal == EAGAIN ? FAIL(t, TANDEM_BUSY, "it is open %d times already", MAX_PLACES)
                                 : FAIL_ERRNO(t, refusal, "locking it");
    }
    /* Lanes that bear our number are those of the last holder of this place. */
    if (recover_lanes_of(fifo, fifo->owner) != TANDEM_OK || recover_the_dead(fifo) != TANDEM_OK) {
        return FAIL(t, TANDEM_BAD_FILE, "what a dead process left in it is corrupt");
    }
    return TANDEM_OK;
}
