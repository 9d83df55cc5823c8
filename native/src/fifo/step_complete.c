/* Completing or rolling back a journal slot's operation, by its owner or by a recoverer.
 *
 *   PUSHING    -> IDLE if the push took effect, or else DISCARDING
 *   POPPING    -> HOLDING if the pop took effect, or else IDLE
 *   HOLDING    -> DISCARDING if every message is acknowledged, or else RETURNING
 *   RETURNING  -> DISCARDING
 *   DISCARDING -> IDLE
 *
 * Each step can be repeated until the phase changes (JOURNALLED), so a recoverer may die too. */
#include "fifo/cells.h"
#include "fifo/failures.h"
#include "fifo/list.h"

/* Frees the chain's first `acknowledged` messages, as MARKED says. A freed cell may be reused at
 * once, so a recoverer could not walk a half-freed chain. So all the cells take the slot's mark
 * while the chain is whole; from IDLE on, the marks alone say what is left to free. */
static tandem_status discard(tandem_fifo *fifo, journal_slot *l) {
    uint32_t first = read32(&l->first);
    uint32_t count = read32(&l->acknowledged);
    extent whole = {0, 0};
    if (count > MAX_BATCH_MESSAGES ||
        (count > 0 && !mark_messages(fifo, first, count, mark_of(fifo, l), &whole))) {
        return TANDEM_BAD_FILE;
    }
    end_discarding(l);
    if (whole.start != whole.end) {
        mark_cells(fifo, whole, FREE_MARK);
    } else if (count > 0) {
        mark_messages(fifo, first, count, FREE_MARK, &whole);
    }
    return TANDEM_OK;
}

tandem_status fifo_discard_unsent(tandem_fifo *fifo, journal_slot *l) {
    write64(&l->next_total, read64(&l->total));
    write32(&l->acknowledged, read32(&l->count));
    enter_phase(l, DISCARDING);
    return discard(fifo, l);
}

/* Each unacknowledged message gets a FRESH_TAG, which invalidates the walks of stalled
 * receivers. */
static bool gather_unacknowledged(tandem_fifo *fifo, journal_slot *l, chain *rest) {
    uint32_t count = read32(&l->count);
    uint32_t acknowledged = read32(&l->acknowledged);
    if (acknowledged >= count || count > MAX_BATCH_MESSAGES) {
        return false;
    }
    cpu_fence(RELEASE); /* whoever sees these nodes changed must see that they were popped */
    uint64_t tag = issue_tags(fifo, l, count);
    uint32_t cell = read32(&l->first);
    for (uint32_t i = 0; i < count; i++) {
        if (!is_cell(fifo, cell)) {
            return false;
        }
        node *n = node_at(fifo, cell);
        if (i >= acknowledged) {
            rest->first = i == acknowledged ? cell : rest->first;
            rest->last = cell;
            retag(fifo, l, i, n, tag + i);
            set_position(n, rest->amount);
            rest->amount = advanced(rest->amount, read32(&n->length));
        }
        cell = read32(&n->next);
    }
    cpu_fence(RELEASE); /* a stalled helper must never find an old tag beside a new link */
    return true;
}

static tandem_status return_unacknowledged(tandem_fifo *fifo, journal_slot *l) {
    if (!took_effect(fifo, l)) {
        chain rest = {0};
        if (!gather_unacknowledged(fifo, l, &rest) ||
            push_chain(fifo, l, &rest, PUSH_RETURN) != TANDEM_OK) {
            return TANDEM_BAD_FILE;
        }
    }
    TEST_POINT("complete.returned");
    /* Before the phase moves on, so that a recoverer would notify if we died here. */
    fifo_wake_receivers(fifo, read32(&l->count));
    enter_phase(l, DISCARDING);
    return discard(fifo, l);
}

static tandem_status release_batch(tandem_fifo *fifo, journal_slot *l) {
    uint32_t acknowledged = read32(&l->acknowledged);
    bool is_borrowed = journal_slot_number(fifo, l) < SENDER_JOURNAL_SLOTS;
    if (UNLIKELY(is_borrowed)) { /* a kill here counts them twice, but only in a statistic */
        cpu_fetch_add64(&fifo->file->received_in_borrowed, acknowledged, RELAXED);
    }
    write64(&l->next_total, read64(&l->total) + (is_borrowed ? 0 : acknowledged));
    if (LIKELY(acknowledged == read32(&l->count))) {
        enter_phase(l, DISCARDING);
        return discard(fifo, l);
    }
    /* Before RETURNING, or the pop's intent would be mistaken for that of the return
     * (WITNESSED). */
    write64(&l->intent, 0);
    write32(&l->next_failures, attempt_in_hand(fifo, l)); /* BLAMED */
    enter_phase(l, RETURNING);
    TEST_POINT("complete.returning");
    return return_unacknowledged(fifo, l);
}

/* A send that had not reached the list is undone, since its caller never saw it succeed. */
static tandem_status resolve_push(tandem_fifo *fifo, journal_slot *l) {
    write64(&l->run, read64(&l->next_run));
    replace_marks(fifo, mark_of(fifo, l), USED_MARK);
    if (!took_effect(fifo, l)) {
        return fifo_discard_unsent(fifo, l);
    }
    fifo_wake_receivers(fifo, read32(&l->count));
    write64(&l->total, read64(&l->next_total));
    enter_phase(l, IDLE);
    return TANDEM_OK;
}

static tandem_status resolve_pop(tandem_fifo *fifo, journal_slot *l) {
    bool holds_chain = took_effect(fifo, l);
    enter_phase(l, holds_chain ? HOLDING : IDLE);
    return holds_chain ? release_batch(fifo, l) : TANDEM_OK;
}

tandem_status fifo_complete_or_roll_back(tandem_fifo *fifo, journal_slot *l) {
    switch (read32(&l->phase)) {
    case IDLE:
        replace_marks(fifo, mark_of(fifo, l), FREE_MARK);
        return TANDEM_OK;
    case PUSHING:
        return resolve_push(fifo, l);
    case POPPING:
        return resolve_pop(fifo, l);
    case HOLDING:
        return release_batch(fifo, l);
    case RETURNING:
        return return_unacknowledged(fifo, l);
    case DISCARDING:
        return discard(fifo, l);
    default:
        return TANDEM_BAD_FILE;
    }
}

tandem_status fifo_release(tandem_fifo *fifo, journal_slot *l) {
    write32(&l->holder, 0); /* nothing is BLAMED */
    tandem_status status = release_batch(fifo, l);
    TEST_POINT("receive.leaving");
    if (LIKELY(status == TANDEM_OK)) {
        leave_journal_slot(l); /* otherwise it stays taken, and the next open reports it */
    }
    return status;
}

tandem_status fifo_release_blaming(tandem_fifo *fifo, journal_slot *l) {
    tandem_status status = release_batch(fifo, l);
    TEST_POINT("receive.leaving");
    if (status == TANDEM_OK) {
        forget_handler(l);
        leave_journal_slot(l);
    }
    return status;
}
