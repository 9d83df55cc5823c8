/* The calls that receive. Each takes a batch (step_pop.c), says how much of it is acknowledged, and
 * releases it (step_complete.c). */
#include "fifo/failures.h"
#include "fifo/fast_pop.h"

/* As fifo_take, but if a handler is to run, it moves dead letters out of the way. */
static tandem_status take_past_dead_letters(tandem_fifo *fifo, size_t limit, size_t longest,
                                            batch *taken, size_t *first_length) {
    tandem_status status;
    do {
        status = fifo_take(fifo, limit, longest, taken, first_length);
    } while (status == TANDEM_OK && UNLIKELY(fifo->queue.dead_letters.attempts != 0) &&
             !taken->may_borrow_journal_slot && fifo_holds_dead_letter(fifo, taken) &&
             (status = fifo_move_and_release(fifo, taken->journal_slot)) == TANDEM_OK);
    return status;
}

static tandem_status take_waiting(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                                  size_t *first_length, int64_t timeout_ns) {
    waiter w = waiter_for(&fifo->queue, MESSAGES_EVENT, timeout_ns);
    tandem_status status;
    do {
        status = take_past_dead_letters(fifo, limit, longest, taken, first_length);
    } while ((status == TANDEM_EMPTY && keep_waiting(&w)) ||
             (status == TANDEM_BUSY && fifo_outwait_shortage(fifo, &w, status)));
    end_wait(&w, status == TANDEM_OK);
    if (UNLIKELY(status == TANDEM_TOO_LARGE) && w.has_slept) {
        fifo_wake_receivers(fifo, 1); /* the wake-up was for a message that another must take */
    }
    return status;
}

static tandem_status poll_any(tandem_fifo *fifo, void *buffer, size_t size, size_t *length,
                              int64_t timeout_ns) {
    batch taken = {.may_borrow_journal_slot = true};
    tandem_status status = take_waiting(fifo, 1, size, &taken, length, timeout_ns);
    if (status != TANDEM_OK) {
        return status;
    }
    fragment f;
    bool copied = first_fragment(fifo, taken.first, &f) && length_of(&f) == *length &&
                  copy_payload(fifo, f, buffer);
    set_acknowledged(taken.journal_slot, copied);
    status = fifo_release(fifo, taken.journal_slot);
    return copied ? status : TANDEM_BAD_FILE;
}

tandem_status tandem_fifo_poll(tandem_fifo *fifo, void *buffer, size_t size, size_t *length,
                               int64_t timeout_ns) {
    lone_message m;
    tandem_status status = take_fast(fifo, buffer, (take_options){.longest = size}, &m);
    if (LIKELY(status == TANDEM_OK)) {
        *length = m.length;
        fifo_wake_senders(fifo);
        acknowledge_fast(fifo, &m);
        return TANDEM_OK;
    }
    if (status == TANDEM_EMPTY && timeout_ns <= 0) {
        return TANDEM_EMPTY;
    }
    back_off_if_contended(status);
    return poll_any(fifo, buffer, size, length, timeout_ns);
}

tandem_status fifo_take_copies(tandem_fifo *fifo, size_t limit, char *buffer, size_t size,
                               batch *taken, size_t *first_length) {
    size -= size % COPY_ALIGNMENT;
    taken->may_borrow_journal_slot = false;
    taken->has_failures = false;
    tandem_status status =
        take_past_dead_letters(fifo, limit, size - COPY_HEADER_BYTES, taken, first_length);
    if (status != TANDEM_OK) {
        return status;
    }
    size_t used = 0;
    uint32_t cell = taken->first;
    for (uint32_t left = taken->count; left > 0; left--) {
        fragment f;
        if (!first_fragment(fifo, cell, &f) || used + COPY_HEADER_BYTES + length_of(&f) > size ||
            !copy_payload(fifo, f, buffer + used + COPY_HEADER_BYTES)) {
            fifo_release(fifo, taken->journal_slot);
            return TANDEM_BAD_FILE;
        }
        uint32_t failures = failures_of(fifo, node_at(fifo, cell));
        write_copy_header(buffer + used, length_of(&f), failures);
        if (UNLIKELY(failures != 0)) {
            taken->has_failures = true;
        }
        used += copy_record_bytes(length_of(&f));
        cell = read32(&node_at(fifo, cell)->next);
    }
    return TANDEM_OK;
}

/* Releases the batch. */
static tandem_status deliver(tandem_fifo *fifo, const batch *taken, tandem_handler handler,
                             void *context, size_t *acknowledged) {
    tandem_status status = TANDEM_OK;
    if (handler != NULL) {
        status = fifo_hand_over(fifo, taken, handler, context, acknowledged);
    } else {
        set_acknowledged(taken->journal_slot, taken->count);
        *acknowledged += taken->count;
    }
    tandem_status released = status == TANDEM_REJECTED
                                 ? fifo_fail_and_release(fifo, taken->journal_slot)
                                 : fifo_release(fifo, taken->journal_slot);
    /* The next drain finds a message that could not be moved, and reports it. */
    return released == TANDEM_OK || released == TANDEM_NOT_MOVED ? status : released;
}

/* With no handler, it discards the messages unread. */
static tandem_status drain(tandem_fifo *fifo, tandem_handler handler, void *context, size_t limit,
                           size_t *acknowledged, int64_t timeout_ns) {
    *acknowledged = 0;
    batch taken = {.more_waiting = true, .may_borrow_journal_slot = handler == NULL};
    while (taken.more_waiting && *acknowledged < limit) {
        size_t first_length;
        tandem_status status = take_waiting(fifo, limit - *acknowledged, SIZE_MAX, &taken,
                                            &first_length, *acknowledged == 0 ? timeout_ns : 0);
        if (status != TANDEM_OK) {
            return *acknowledged > 0 ? TANDEM_OK : status; /* the next call will report it */
        }
        status = deliver(fifo, &taken, handler, context, acknowledged);
        if (status != TANDEM_OK) {
            return status;
        }
    }
    return TANDEM_OK;
}

tandem_status tandem_fifo_drain(tandem_fifo *fifo, tandem_handler handler, void *context,
                                size_t limit, size_t *acknowledged, int64_t timeout_ns) {
    *acknowledged = 0;
    return handler != NULL ? drain(fifo, handler, context, limit, acknowledged, timeout_ns)
                           : TANDEM_INVALID;
}

tandem_status tandem_fifo_clear(tandem_fifo *fifo, uint64_t *discarded) {
    position size;
    size_t acknowledged = 0;
    tandem_status status = fifo_measure(fifo, &size);
    if (status == TANDEM_OK) {
        status = drain(fifo, NULL, NULL, size.messages, &acknowledged, TANDEM_NO_WAIT);
    }
    *discarded = acknowledged;
    return status == TANDEM_EMPTY ? TANDEM_OK : status;
}
