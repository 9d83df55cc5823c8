/* Recovery of what dead peers held.
 *
 * Whoever can take the liveness lock of a journal slot's owner knows that the owner is gone, and is
 * the slot's ONE_WRITER while it holds the lock. Senders and receivers never wait for a recoverer,
 * since they can use other slots. */
#include <errno.h>

#include "fifo/failures.h"
#include "queue/peers.h"

#define LIVENESS_CHECK_PERIOD_NS (100 * NANOS_PER_MILLI)

/* Whether a journal slot changed the header later than another. One with no intent may be in the
 * midst of returning its batch, and so counts as the latest. */
static bool is_newer(const journal_slot *l, const journal_slot *other) {
    uint64_t intent = read64(&l->intent);
    uint64_t others = read64(&other->intent);
    return others != 0 && (intent == 0 || (int64_t)(intent - others) > 0);
}

static journal_slot *newest_journal_slot_of(tandem_fifo *fifo, uint32_t owner) {
    journal_slot *newest = NULL;
    for (journal_slot *l = fifo->file->journal_slots; l < fifo->file->journal_slots + JOURNAL_SLOTS;
         l++) {
        /* Acquire, to see the journal as the journal slot's owners left it. */
        if (cpu_load32(&l->owner, ACQUIRE) == owner && (newest == NULL || is_newer(l, newest))) {
            newest = l;
        }
    }
    return newest;
}

/* NEWEST_FIRST. The caller holds the liveness lock of `owner`. */
static tandem_status recover_journal_slots_of(tandem_fifo *fifo, uint32_t owner) {
    for (uint32_t left = JOURNAL_SLOTS; left > 0; left--) {
        journal_slot *l = newest_journal_slot_of(fifo, owner);
        if (l == NULL) {
            break;
        }
        TEST_POINT("recover.found");
        tandem_status status = fifo_complete_or_roll_back(fifo, l);
        if (status != TANDEM_OK) {
            return status;
        }
        TEST_POINT("recover.completed");
        count_recovery(&fifo->queue);
        forget_handler(l);
        leave_journal_slot(l);
    }
    return TANDEM_OK;
}

static tandem_status recover_dead_peers(tandem_fifo *fifo) {
    tandem_status outcome = TANDEM_OK;
    for (journal_slot *l = fifo->file->journal_slots; l < fifo->file->journal_slots + JOURNAL_SLOTS;
         l++) {
        uint32_t owner = read32(&l->owner);
        if (owner != 0 && owner != fifo->owner && liveness_try_lock(&fifo->queue, owner - 1) == 0) {
            tandem_status status = recover_journal_slots_of(fifo, owner);
            outcome = status != TANDEM_OK ? status : outcome;
            liveness_unlock(&fifo->queue, owner - 1);
        }
    }
    return outcome;
}

void fifo_check_liveness_now(tandem_fifo *fifo) {
    /* The kernel would grant a liveness lock to every thread of this handle at once. Acquire and
     * release order one thread's recovery before the next's. */
    if (cpu_exchange32(&fifo->is_checking_liveness, 1, ACQUIRE) == 0) {
        write64(&fifo->next_liveness_check_ns,
                (uint64_t)(coarse_now_ns() + LIVENESS_CHECK_PERIOD_NS));
        /* A corrupt journal slot stays as it is, for open and check to report. */
        recover_dead_peers(fifo);
        cpu_store32(&fifo->is_checking_liveness, 0, RELEASE);
    }
}

tandem_status fifo_join(tandem_fifo *fifo, const task *t) {
    uint32_t lock_number;
    int refusal = liveness_lock_any(&fifo->queue, 0, &lock_number);
    fifo->owner = lock_number + 1;
    if (refusal != 0) {
        return refusal == EAGAIN ? FAIL(t, TANDEM_BUSY, "it is open %d times already", MAX_HANDLES)
                                 : FAIL_ERRNO(t, refusal, "locking it");
    }
    /* Journal slots with our number were left by the previous holder of this liveness lock. */
    if (recover_journal_slots_of(fifo, fifo->owner) != TANDEM_OK ||
        recover_dead_peers(fifo) != TANDEM_OK) {
        return FAIL(t, TANDEM_BAD_FILE, "what a dead process left in it is corrupt");
    }
    return TANDEM_OK;
}
