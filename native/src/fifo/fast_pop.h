/* A BOUNDED receive: the first message, if it is short and in one extent.
 *
 * Reading one node takes no longer than a send, so there is no walk to confirm: the header CAS
 * validates all that was read. */
#ifndef TANDEM_FIFO_FAST_POP_H
#define TANDEM_FIFO_FAST_POP_H

#include "fifo/cells.h"
#include "fifo/failures.h"
#include "fifo/fast_path.h"
#include "fifo/holders.h"

/* Which messages the caller accepts. */
typedef struct take_options {
    size_t longest;
    bool has_handler; /* so a message that has failed needs its count, or may be a dead letter */
    bool wants_batch; /* so it takes one message only if there is no other */
} take_options;

/* A batch of one. */
typedef struct lone_message {
    journal_slot *journal_slot;
    extent cells;
    uint32_t length;
} lone_message;

/* False if the message needs the general call, which also diagnoses corruption. */
ALWAYS_INLINE bool read_lone(const tandem_fifo *fifo, uint32_t cell, lone_message *m) {
    m->length = read32(&node_at(fifo, cell)->length);
    m->cells = (extent){cell, cell + cells_for(m->length)};
    return m->length <= FAST_PATH_BYTES && m->length <= fifo->geometry.max_length &&
           m->cells.end <= fifo->geometry.cell_count;
}

ALWAYS_INLINE bool read_first(const tandem_fifo *fifo, const wide_header *seen, take_options t,
                              lone_message *m) {
    return is_plausible(fifo, seen) && !(t.wants_batch && seen->left != seen->right) &&
           read_lone(fifo, seen->left, m) && m->length <= t.longest &&
           !(t.has_handler && is_redelivered(fifo, node_at(fifo, seen->left))) &&
           cpu_load8(&fifo->marks[seen->left]) == USED_MARK;
}

ALWAYS_INLINE tandem_status pop_fast(tandem_fifo *fifo, wide_header seen, take_options t,
                                     lone_message *m) {
    /* Messages mostly lie in address order. Beyond the right end, the sender is writing. */
    if (seen.left + PREFETCH_CELLS < seen.right) {
        __builtin_prefetch(cell_at(fifo, seen.left + PREFETCH_CELLS));
    }
    record_process_id(fifo, m->journal_slot);
    for (int tries = 0; tries < FAST_PATH_TRIES && finish_push(fifo, &seen); tries++) {
        TEST_POINT("receive.walked");
        if (LIKELY(try_detach(fifo, m->journal_slot, &seen, seen.left, 1))) {
            TEST_POINT("receive.holding");
            queue_note_taken(&fifo->queue, 1, seen.left == seen.right);
            return TANDEM_OK;
        }
        seen = read_list_unchecked(fifo);
        if (is_empty(&seen) || seen.left != m->cells.start) {
            return CONTENDED;
        }
        if (!read_first(fifo, &seen, t, m)) { /* the cell may hold another message */
            break;
        }
    }
    return DECLINED;
}

/* After TANDEM_OK a journal slot is HOLDING the message, its payload is in `buffer`, and the caller
 * must call fifo_wake_senders. The caller then ends with acknowledge_fast, or as for any batch. */
ALWAYS_INLINE tandem_status take_fast(tandem_fifo *fifo, void *buffer, take_options t,
                                      lone_message *m) {
    if (UNLIKELY(queue_is_shut_down(&fifo->queue) || is_pause_due(&fifo->queue.poll_backoff) ||
                 is_liveness_check_due(fifo))) {
        return DECLINED;
    }
    wide_header seen = read_list_unchecked(fifo);
    if (is_empty(&seen)) {
        return TANDEM_EMPTY;
    }
    if (UNLIKELY(!read_first(fifo, &seen, t, m))) {
        return DECLINED;
    }
    m->journal_slot = enter_journal_slot(fifo, SENDER_JOURNAL_SLOTS, RECEIVER_JOURNAL_SLOTS);
    if (UNLIKELY(m->journal_slot == NULL)) {
        return DECLINED;
    }
    TEST_POINT("receive.entered");
    tandem_status status = pop_fast(fifo, seen, t, m);
    if (LIKELY(status == TANDEM_OK)) {
        copy_bytes(buffer, node_at(fifo, m->cells.start) + 1, m->length);
    } else {
        leave_journal_slot(m->journal_slot);
    }
    return status;
}

/* Whether a HOLDING slot has just one message, which is acknowledged and suits acknowledge_fast. */
ALWAYS_INLINE bool holds_acknowledged_lone(const tandem_fifo *fifo, journal_slot *l,
                                           lone_message *m) {
    uint32_t first = read32(&l->first);
    m->journal_slot = l;
    return read32(&l->count) == 1 && read32(&l->acknowledged) == 1 &&
           l >= &fifo->file->journal_slots[SENDER_JOURNAL_SLOTS] && is_cell(fifo, first) &&
           read_lone(fifo, first, m);
}

/* The stores of fifo_release, without its walks, since the cells are known. */
ALWAYS_INLINE void acknowledge_fast(tandem_fifo *fifo, const lone_message *m) {
    journal_slot *l = m->journal_slot;
    set_acknowledged(l, 1);
    write32(&l->holder, 0);
    write64(&l->next_total, read64(&l->total) + 1);
    enter_phase(l, DISCARDING);
    mark_cells(fifo, m->cells, mark_of(fifo, l));
    end_discarding(l);
    mark_cells(fifo, m->cells, FREE_MARK);
    TEST_POINT("receive.leaving");
    leave_journal_slot(l);
}

#endif
