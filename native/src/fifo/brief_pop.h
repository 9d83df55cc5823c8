/* A BRIEF receive: the first message, if it is short and in one stretch.
 *
 * One node takes no longer to read than a send takes, so there is no walk to confirm: the swing
 * proves all that was read. */
#ifndef TANDEM_FIFO_BRIEF_POP_H
#define TANDEM_FIFO_BRIEF_POP_H

#include "fifo/brief.h"
#include "fifo/cells.h"
#include "fifo/failures.h"
#include "fifo/holders.h"

/* What the caller would take. */
typedef struct terms {
    size_t longest;
    bool has_handler; /* so a message that has failed needs its count, or may be a dead letter */
    bool wants_batch; /* so it takes one message only if there is no other */
} terms;

/* A batch of one. */
typedef struct lone_message {
    lane *lane;
    stretch cells;
    uint32_t length;
} lone_message;

/* False if the message is for an ordinary call, which also finds out what is corrupt. */
ALWAYS_INLINE bool read_lone(const tandem_fifo *fifo, uint32_t cell, lone_message *m) {
    m->length = read32(&node_at(fifo, cell)->length);
    m->cells = (stretch){cell, cell + cells_for(m->length)};
    return m->length <= BRIEF_BYTES && m->length <= fifo->geometry.max_length &&
           m->cells.end <= fifo->geometry.cell_count;
}

ALWAYS_INLINE bool read_first(const tandem_fifo *fifo, const wide_header *seen, terms t,
                              lone_message *m) {
    return is_plausible(fifo, seen) && !(t.wants_batch && seen->left != seen->right) &&
           read_lone(fifo, seen->left, m) && m->length <= t.longest &&
           !(t.has_handler && is_stamped(fifo, node_at(fifo, seen->left))) &&
           cpu_load8(&fifo->marks[seen->left]) == USED_MARK;
}

ALWAYS_INLINE tandem_status pop_briefly(tandem_fifo *fifo, wide_header seen, terms t,
                                        lone_message *m) {
    /* Messages mostly lie in address order. Beyond the right end, the sender is writing. */
    if (seen.left + PREFETCH_CELLS < seen.right) {
        __builtin_prefetch(cell_at(fifo, seen.left + PREFETCH_CELLS));
    }
    record_process_id(fifo, m->lane);
    for (int tries = 0; tries < BRIEF_TRIES && finish_push(fifo, &seen); tries++) {
        TEST_POINT("receive.walked");
        if (LIKELY(try_detach(fifo, m->lane, &seen, seen.left, 1))) {
            TEST_POINT("receive.holding");
            queue_note_taken(&fifo->queue, 1, seen.left == seen.right);
            return TANDEM_OK;
        }
        seen = glimpse_list(fifo);
        if (is_empty(&seen) || seen.left != m->cells.start) {
            return OUTRUN;
        }
        if (!read_first(fifo, &seen, t, m)) { /* the cell may hold another message */
            break;
        }
    }
    return DECLINED;
}

/* After TANDEM_OK a lane is HOLDING the message, its payload is in `buffer`, and the caller owes
 * fifo_wake_senders. It ends with finish_briefly, or as for any batch. */
ALWAYS_INLINE tandem_status take_briefly(tandem_fifo *fifo, void *buffer, terms t,
                                         lone_message *m) {
    if (UNLIKELY(queue_is_shut_down(&fifo->queue) || is_pause_due(&fifo->queue.pace) ||
                 is_patrol_due(fifo))) {
        return DECLINED;
    }
    wide_header seen = glimpse_list(fifo);
    if (is_empty(&seen)) {
        return TANDEM_EMPTY;
    }
    if (UNLIKELY(!read_first(fifo, &seen, t, m))) {
        return DECLINED;
    }
    m->lane = enter_lane(fifo, SENDER_LANES, RECEIVER_LANES);
    if (UNLIKELY(m->lane == NULL)) {
        return DECLINED;
    }
    TEST_POINT("receive.entered");
    tandem_status status = pop_briefly(fifo, seen, t, m);
    if (LIKELY(status == TANDEM_OK)) {
        copy_bytes(buffer, node_at(fifo, m->cells.start) + 1, m->length);
    } else {
        leave_lane(m->lane);
    }
    return status;
}

/* Whether a HOLDING lane has just one message, which is finished, and suits finish_briefly. */
ALWAYS_INLINE bool holds_finished_lone(const tandem_fifo *fifo, lane *l, lone_message *m) {
    uint32_t first = read32(&l->first);
    m->lane = l;
    return read32(&l->count) == 1 && read32(&l->finished) == 1 &&
           l >= &fifo->file->lanes[SENDER_LANES] && is_cell(fifo, first) &&
           read_lone(fifo, first, m);
}

/* The stores of fifo_release, without its walks, since the cells are known. */
ALWAYS_INLINE void finish_briefly(tandem_fifo *fifo, const lone_message *m) {
    lane *l = m->lane;
    set_finished(l, 1);
    write32(&l->holder, 0);
    write64(&l->next_total, read64(&l->total) + 1);
    enter_phase(l, DISCARDING);
    mark_cells(fifo, m->cells, mark_of(fifo, l));
    end_discarding(l);
    mark_cells(fifo, m->cells, FREE_MARK);
    TEST_POINT("receive.leaving");
    leave_lane(l);
}

#endif
