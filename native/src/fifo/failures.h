/* Reading and writing a message's count of failed deliveries: REDELIVERED and BLAMED. */
#ifndef TANDEM_FIFO_FAILURES_H
#define TANDEM_FIFO_FAILURES_H

#include "fifo/message.h"

ALWAYS_INLINE bool is_redelivered(const tandem_fifo *fifo, const node *n) {
    return (read64(&n->tag) - fifo->queue.identity.salt) & REDELIVERED_FLAG;
}

ALWAYS_INLINE uint32_t failures_of(const tandem_fifo *fifo, const node *n) {
    return UNLIKELY(is_redelivered(fifo, n)) ? read32(&n->failures) : 0;
}

/* The index in the slot's chain of the message that is being handled, or UINT32_MAX if none is. */
ALWAYS_INLINE uint32_t index_in_hand(const journal_slot *l) {
    uint32_t in_hand = read32(&l->in_hand);
    if (read32(&l->holder) == 0 || in_hand == WHOLE_BATCH) {
        return UINT32_MAX;
    }
    return in_hand == FIRST_UNACKNOWLEDGED ? read32(&l->acknowledged) : in_hand - 1;
}

/* The cell of a message in the slot's chain, or 0 if there is none or the chain is corrupt. */
static inline uint32_t cell_in_chain(const tandem_fifo *fifo, const journal_slot *l,
                                     uint32_t index) {
    if (index >= read32(&l->count) || index >= MAX_BATCH_MESSAGES) {
        return 0;
    }
    uint32_t cell = follow_links(fifo, read32(&l->first), index);
    return is_cell(fifo, cell) ? cell : 0;
}

/* The current message's count of failures if this delivery fails, or 0 if there is no message. */
static inline uint32_t attempt_in_hand(const tandem_fifo *fifo, const journal_slot *l) {
    uint32_t cell = cell_in_chain(fifo, l, index_in_hand(l));
    return cell != 0 ? attempt_after(failures_of(fifo, node_at(fifo, cell))) : 0;
}

/* Gives a returning message its fresh tag and its count of failures. It is idempotent. */
static inline void retag(const tandem_fifo *fifo, const journal_slot *l, uint32_t index, node *n,
                         uint64_t tag) {
    bool is_blamed = index == index_in_hand(l);
    bool shares_failed_batch =
        read32(&l->holder) != 0 && read32(&l->in_hand) != FIRST_UNACKNOWLEDGED;
    if (is_blamed || shares_failed_batch || is_redelivered(fifo, n)) {
        write32(&n->failures, is_blamed ? read32(&l->next_failures) : failures_of(fifo, n));
        compiler_barrier(); /* REDELIVERED */
        tag += REDELIVERED_FLAG;
    }
    write64(&n->tag, tag);
}

/* Clears a failed handler's fields once they are no longer needed, so that the slot's next owner
 * does not inherit them. */
ALWAYS_INLINE void forget_handler(journal_slot *l) {
    write32(&l->holder, 0);
    write32(&l->in_hand, FIRST_UNACKNOWLEDGED);
}

#endif
