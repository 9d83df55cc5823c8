/* The step beneath every receive: walk a batch, and detach it from the list into a journal slot. */
#include "fifo/failures.h"
#include "fifo/holders.h"
#include "fifo/walk.h"

/* Walks from the left end toward `right`, within the limits of a batch. */
static bool walk_batch(const tandem_fifo *fifo, uint32_t right, size_t limit, walk *w) {
    uint32_t cell = w->first;
    position expected = position_of(node_at(fifo, cell));
    size_t bytes = 0;
    uint32_t fetched = cell;
    /* A redelivered message goes alone, so that a failure can be attributed to it, and a dead
     * letter is never behind others in a batch. */
    bool isolates_redelivered = fifo->queue.dead_letters.attempts != 0;
    for (w->count = 0; w->count < limit;) {
        /* Messages mostly lie in address order. Beyond the right end, the sender is writing. */
        fetched = fetched > cell ? fetched : cell;
        while (fetched < right && fetched < cell + PREFETCH_CELLS) {
            __builtin_prefetch(cell_at(fifo, ++fetched));
        }
        fragment f;
        if (!first_fragment(fifo, cell, &f) || !has_sound_fragments(fifo, f) ||
            !same_position(position_of(node_at(fifo, cell)), expected)) {
            /* What came before the damage is still delivered. */
            break;
        }
        uint32_t length = length_of(&f);
        bytes += copy_record_bytes(length);
        bool goes_alone =
            UNLIKELY(isolates_redelivered) && is_redelivered(fifo, node_at(fifo, cell));
        if (w->count == 0) {
            w->first_length = length;
        } else if (bytes > MAX_BATCH_BYTES || goes_alone) {
            break;
        }
        w->last = cell;
        w->count++;
        if (cell == right || goes_alone) {
            break;
        }
        expected = advanced(expected, length);
        cell = read32(&node_at(fifo, cell)->next);
    }
    return w->count > 0;
}

static tandem_status detach(tandem_fifo *fifo, const walk *w, size_t longest, batch *taken) {
    for (;;) {
        wide_header seen;
        tandem_status status = confirm(fifo, w, &seen);
        if (status != TANDEM_OK) {
            return status;
        }
        if (!w->is_sound || !finish_push(fifo, &seen)) {
            return TANDEM_BAD_FILE;
        }
        if (w->first_length > longest) {
            return TANDEM_TOO_LARGE;
        }
        if (try_detach(fifo, taken->journal_slot, &seen, w->last, w->count)) {
            taken->first = w->first;
            taken->count = w->count;
            taken->more_waiting = w->last != seen.right;
            return TANDEM_OK;
        }
    }
}

/* TANDEM_MISMATCH if another receiver got there first. */
static tandem_status try_pop(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                             size_t *first_length) {
    wide_header seen;
    walk w;
    tandem_status status = begin_walk(fifo, &w, &seen);
    if (status != TANDEM_OK) {
        return status;
    }
    /* Only a corrupt link leads to a freed message, and following it could go round for ever. */
    w.is_sound = cpu_load8(&fifo->marks[w.first]) == USED_MARK && finish_push(fifo, &seen) &&
                 walk_batch(fifo, seen.right, limit, &w);
    TEST_POINT("receive.walked");
    *first_length = w.first_length;
    return detach(fifo, &w, longest, taken);
}

bool fifo_check_for_messages(tandem_fifo *fifo) {
    back_off_before_poll(&fifo->queue.poll_backoff);
    fifo_check_liveness(fifo);
    return has_messages(fifo);
}

tandem_status fifo_take(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                        size_t *first_length) {
    if (UNLIKELY(queue_is_shut_down(&fifo->queue))) {
        return TANDEM_CLOSED;
    }
    if (!fifo_check_for_messages(fifo)) {
        return TANDEM_EMPTY;
    }
    taken->journal_slot = enter_journal_slot(fifo, SENDER_JOURNAL_SLOTS, RECEIVER_JOURNAL_SLOTS);
    if (UNLIKELY(taken->journal_slot == NULL) &&
        (!taken->may_borrow_journal_slot ||
         (taken->journal_slot = enter_journal_slot(fifo, 0, SENDER_JOURNAL_SLOTS)) == NULL)) {
        return TANDEM_BUSY;
    }
    TEST_POINT("receive.entered");
    record_process_id(fifo, taken->journal_slot);
    limit = limit < MAX_BATCH_MESSAGES ? limit : MAX_BATCH_MESSAGES;
    backoff delay = FIRST_DELAY;
    tandem_status status;
    while ((status = try_pop(fifo, limit, longest, taken, first_length)) == TANDEM_MISMATCH) {
        back_off(&delay);
        limit = (limit + 1) / 2; /* a long walk loses to every shorter one */
    }
    if (status == TANDEM_OK) {
        TEST_POINT("receive.holding");
        queue_note_taken(&fifo->queue, taken->count, !taken->more_waiting);
        fifo_wake_senders(fifo);
    } else {
        leave_journal_slot(taken->journal_slot);
    }
    return status;
}
