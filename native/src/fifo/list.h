/* The list of messages: the WIDE deque, without the pop at the right that a FIFO never makes.
 *
 * That leaves one link in a node, and the sender fills it in ahead of time with the cell that it
 * will use next. While one sender keeps sending, the guess is right, and a push is one CAS. A push
 * after a wrong guess leaves LIST_PUSHED, and whoever changes the header next repairs the link.
 *
 * A process that dies around a CAS cannot record whether it succeeded. So each control word names
 * its writer's journal slot, where it is first recorded as the intent, and whoever replaces a
 * control word first records the old one in its own slot (WITNESSED).
 *
 * Nodes are read with relaxed loads that may find anything, and are trusted only once a CAS or
 * is_current has shown that the header did not change meanwhile. */
#ifndef TANDEM_FIFO_LIST_H
#define TANDEM_FIFO_LIST_H

#include "atomic/backoff.h"
#include "fifo/message.h"

#define FIRST_DELAY ((backoff){4000, 32000})

ALWAYS_INLINE list_status status_in(uint64_t control) {
    return (list_status)(control & ((1U << LIST_STATUS_BITS) - 1));
}

ALWAYS_INLINE uint32_t journal_slot_in(uint64_t control) {
    return (uint32_t)(control >> LIST_STATUS_BITS) & ((1U << JOURNAL_SLOT_BITS) - 1);
}

/* The fence keeps earlier loads of nodes before this load. The acquire keeps later ones after. */
ALWAYS_INLINE bool is_current(const tandem_fifo *fifo, const wide_header *seen) {
    cpu_fence(ACQUIRE);
    return cpu_load64(&fifo->file->header.control, ACQUIRE) == seen->control;
}

/* The ends may be newer than the control word, but then neither is_current nor a header CAS
 * succeeds. */
ALWAYS_INLINE wide_header read_list_unchecked(const tandem_fifo *fifo) {
    const wide_header *h = &fifo->file->header;
    wide_header seen;
    /* Sequentially consistent: this is the RECHECK that follows registering as a waiter. */
    seen.control = cpu_load64(&h->control, SEQ_CST);
    seen.left = read32(&h->left);
    seen.right = read32(&h->right);
    return seen;
}

ALWAYS_INLINE bool is_plausible(const tandem_fifo *fifo, const wide_header *seen) {
    list_status status = status_in(seen->control);
    return LIKELY(journal_slot_in(seen->control) < JOURNAL_SLOTS) &&
           (status == LIST_EMPTY || (LIKELY(status <= LIST_PUSHED) && is_cell(fifo, seen->left) &&
                                     is_cell(fifo, seen->right)));
}

/* Reads the header as it was at one moment. False if it is corrupt. */
ALWAYS_INLINE bool read_list(const tandem_fifo *fifo, wide_header *seen) {
    do {
        *seen = read_list_unchecked(fifo);
    } while (UNLIKELY(!is_current(fifo, seen)));
    return is_plausible(fifo, seen);
}

/* Sequentially consistent: this is the RECHECK after registering as a waiter, or PASSED_ON's. */
ALWAYS_INLINE bool has_messages(const tandem_fifo *fifo) {
    return status_in(cpu_load64(&fifo->file->header.control, SEQ_CST)) != LIST_EMPTY;
}

ALWAYS_INLINE bool is_empty(const wide_header *seen) {
    return status_in(seen->control) == LIST_EMPTY;
}

/* These two are for a list that is not empty. */
ALWAYS_INLINE position start_of(const tandem_fifo *fifo, const wide_header *seen) {
    return position_of(node_at(fifo, seen->left));
}

ALWAYS_INLINE position end_of(const tandem_fifo *fifo, const wide_header *seen) {
    const node *right = node_at(fifo, seen->right);
    return advanced(position_of(right), read32(&right->length));
}

/* The one way to change the header. */
ALWAYS_INLINE bool header_cas(tandem_fifo *fifo, journal_slot *l, const wide_header *seen,
                              list_status status, uint32_t left, uint32_t right) {
    uint64_t control = ((seen->control >> COUNT_SHIFT) + 1) << COUNT_SHIFT |
                       journal_slot_number(fifo, l) << LIST_STATUS_BITS | status;
    /* WITNESSED. Relaxed: a recoverer needs the record only if the CAS succeeds, and the CAS
     * releases it. */
    write64(&l->witnessed[journal_slot_in(seen->control)], seen->control);
    write64(&l->intent, control);
    TEST_POINT("list.before_header_cas");
    bool won = cas_wide_header(&fifo->file->header, *seen, (wide_header){left, right, control});
    TEST_POINT("list.after_header_cas");
    return won;
}

/* Whether the intent of a journal slot that has stopped acting was ever in the header. */
bool took_effect(const tandem_fifo *fifo, const journal_slot *l);

/* The snapshot is passed by value, so that callers can keep theirs in registers. */
bool repair_link(tandem_fifo *fifo, wide_header seen);

/* Afterwards the snapshot's list lacks no link, even if the snapshot is stale, since whoever
 * changed the header did this first (ONE_GAP). False if the file is corrupt. */
ALWAYS_INLINE bool finish_push(tandem_fifo *fifo, const wide_header *seen) {
    return LIKELY(status_in(seen->control) != LIST_PUSHED) || repair_link(fifo, *seen);
}

/* Renumbers a chain that the caller owns. False if it is corrupt. */
bool renumber(tandem_fifo *fifo, uint32_t cell, uint32_t count, position start);

typedef enum push_kind {
    PUSH_BACK,
    PUSH_FRONT,
    PUSH_RETURN /* at the front, and even beyond the capacity */
} push_kind;

/* Links the chain beside a list that is not empty. TANDEM_MISMATCH if the snapshot is stale. */
ALWAYS_INLINE tandem_status try_push_beside(tandem_fifo *fifo, journal_slot *l,
                                            const wide_header *seen, chain *c, push_kind kind) {
    position start = start_of(fifo, seen);
    position end = end_of(fifo, seen);
    uint64_t cells = (uint64_t)minus(end, start).cells + c->amount.cells;
    if (UNLIKELY(cells > fifo->geometry.capacity_cells) && kind != PUSH_RETURN) {
        return is_current(fifo, seen) ? TANDEM_FULL : TANDEM_MISMATCH;
    }
    position wanted = kind == PUSH_BACK ? end : minus(start, c->amount);
    if (c->first == c->last) {
        set_position(node_at(fifo, c->first), wanted);
    } else if (!same_position(c->start, wanted)) {
        c->start = wanted;
        if (!renumber(fifo, c->first, c->amount.messages, wanted)) {
            return TANDEM_BAD_FILE;
        }
    }
    if (UNLIKELY(!finish_push(fifo, seen))) {
        return TANDEM_BAD_FILE;
    }
    node *last = node_at(fifo, c->last);
    if (kind != PUSH_BACK) {
        write32(&last->next, seen->left);
        return header_cas(fifo, l, seen, LIST_STABLE, c->first, seen->right) ? TANDEM_OK
                                                                             : TANDEM_MISMATCH;
    }
    write32(&last->after, seen->right);
    write32(&last->batch_first, c->first);
    bool guessed = read32(&node_at(fifo, seen->right)->next) == c->first;
    return header_cas(fifo, l, seen, guessed ? LIST_STABLE : LIST_PUSHED, seen->left, c->last)
               ? TANDEM_OK
               : TANDEM_MISMATCH;
}

/* An empty list takes any chain. */
ALWAYS_INLINE tandem_status try_push(tandem_fifo *fifo, journal_slot *l, const wide_header *seen,
                                     chain *c, push_kind kind) {
    if (is_empty(seen)) {
        return header_cas(fifo, l, seen, LIST_STABLE, c->first, c->last) ? TANDEM_OK
                                                                         : TANDEM_MISMATCH;
    }
    return try_push_beside(fifo, l, seen, c, kind);
}

/* Whether a sender that has lost a race should back off. A receiver that took a whole batch, or has
 * little left to take, will not be back soon. Unvalidated reads are good enough for a guess. */
ALWAYS_INLINE bool has_busy_contender(const tandem_fifo *fifo, const wide_header *seen) {
    enum {
        SMALL_BATCH_CELLS = 8,
        SMALL_BACKLOG_CELLS = 32
    };
    const wide_header *now = &fifo->file->header;
    uint32_t left = read32(&now->left);
    return journal_slot_in(read64(&now->control)) < SENDER_JOURNAL_SLOTS ||
           (left - seen->left <= SMALL_BATCH_CELLS &&
            read32(&now->right) - left > SMALL_BACKLOG_CELLS);
}

/* Adds a chain, which takes effect at its header CAS. */
ALWAYS_INLINE tandem_status push_chain(tandem_fifo *fifo, journal_slot *l, chain *c,
                                       push_kind kind) {
    backoff delay = FIRST_DELAY;
    for (;;) {
        wide_header seen;
        if (!read_list(fifo, &seen)) {
            return TANDEM_BAD_FILE;
        }
        tandem_status status = try_push(fifo, l, &seen, c, kind);
        if (LIKELY(status != TANDEM_MISMATCH)) {
            return status;
        }
        if (has_busy_contender(fifo, &seen)) {
            back_off(&delay);
        }
    }
}

/* Moves the `count` messages from the left end to `last` into the slot, which is then HOLDING. */
ALWAYS_INLINE bool try_detach(tandem_fifo *fifo, journal_slot *l, const wide_header *seen,
                              uint32_t last, uint32_t count) {
    /* JOURNALLED before the header CAS: once that succeeds, only the slot refers to these messages.
     * If an earlier intent were left, a recoverer would conclude that they had been popped, though
     * the CAS was never made (WITNESSED). */
    write64(&l->intent, 0);
    write32(&l->first, seen->left);
    write32(&l->count, count);
    write32(&l->acknowledged, 0);
    enter_phase(l, POPPING);
    if (LIKELY(last != seen->right ? header_cas(fifo, l, seen, LIST_STABLE,
                                                read32(&node_at(fifo, last)->next), seen->right)
                                   : header_cas(fifo, l, seen, LIST_EMPTY, 0, 0))) {
        enter_phase(l, HOLDING);
        return true;
    }
    enter_phase(l, IDLE);
    queue_note_taken(&fifo->queue, LONGEST_RUN, false); /* a lost race means a busy queue */
    return false;
}

#endif
