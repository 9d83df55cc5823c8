/* The calls that receive. Each takes a batch (step_pop.c), says how much of it is finished, and
 * releases it (step_settle.c). */
#include <stdlib.h>

#include "fifo/message.h"

static tandem_status take_waiting(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                                  size_t *first_length, int64_t timeout_ns) {
    waiter w = waiter_for(&fifo->queue, MESSAGES_BELL, timeout_ns);
    tandem_status status;
    do {
        status = fifo_take(fifo, limit, longest, taken, first_length);
    } while ((status == TANDEM_EMPTY && keep_waiting(&w)) ||
             (status == TANDEM_BUSY && fifo_outwait_shortage(fifo, &w, status)));
    end_wait(&w, status == TANDEM_OK);
    if (UNLIKELY(status == TANDEM_TOO_LARGE) && w.has_slept) {
        fifo_wake_receivers(fifo, 1); /* the wake-up was for a message that another must take */
    }
    return status;
}

static void set_finished(const batch *taken, uint32_t count) {
    compiler_barrier(); /* HANDLED_FIRST */
    write32(&taken->lane->finished, count);
    TEST_POINT("receive.finished");
}

tandem_status tandem_fifo_poll(tandem_fifo *fifo, void *buffer, size_t size, size_t *length,
                               int64_t timeout_ns) {
    batch taken = {.is_brief = true};
    tandem_status status = take_waiting(fifo, 1, size, &taken, length, timeout_ns);
    if (status != TANDEM_OK) {
        return status;
    }
    fragment f;
    bool copied = first_fragment(fifo, taken.first, &f) && length_of(&f) == *length &&
                  copy_payload(fifo, f, buffer);
    set_finished(&taken, copied);
    status = fifo_release(fifo, taken.lane);
    return copied ? status : TANDEM_BAD_FILE;
}

tandem_status fifo_take_copies(tandem_fifo *fifo, size_t limit, char *buffer, size_t size,
                               batch *taken, size_t *first_length) {
    size -= size % COPY_ALIGNMENT;
    taken->is_brief = false;
    tandem_status status = fifo_take(fifo, limit, size - COPY_HEADER_BYTES, taken, first_length);
    if (status != TANDEM_OK) {
        return status;
    }
    size_t used = 0;
    uint32_t cell = taken->first;
    for (uint32_t i = 0; i < taken->count; i++) {
        fragment f;
        if (!first_fragment(fifo, cell, &f) || used + COPY_HEADER_BYTES + length_of(&f) > size ||
            !copy_payload(fifo, f, buffer + used + COPY_HEADER_BYTES)) {
            fifo_release(fifo, taken->lane);
            return TANDEM_BAD_FILE;
        }
        uint32_t length = length_of(&f);
        memcpy(buffer + used, &length, sizeof length);
        used += copy_record_bytes(length);
        cell = read32(&node_at(fifo, cell)->next);
    }
    return TANDEM_OK;
}

/* Joins a split message in the lane's scratch space, which grows to the largest that it has met. */
static tandem_status join_fragments(tandem_fifo *fifo, const lane *l, fragment f,
                                    const void **data) {
    struct scratch *scratch = &fifo->scratch[lane_number(fifo, l) - SENDER_LANES];
    if (scratch->size < length_of(&f)) {
        void *larger = realloc(scratch->bytes, length_of(&f));
        if (larger == NULL) {
            return TANDEM_NO_SPACE;
        }
        *scratch = (struct scratch){larger, length_of(&f)};
    }
    *data = scratch->bytes;
    return copy_payload(fifo, f, scratch->bytes) ? TANDEM_OK : TANDEM_BAD_FILE;
}

static tandem_status hand_over(tandem_fifo *fifo, const batch *taken, tandem_handler handler,
                               void *context, size_t *finished) {
    uint32_t cell = taken->first;
    for (uint32_t i = 0; i < taken->count; i++) {
        fragment f;
        if (!first_fragment(fifo, cell, &f)) {
            return TANDEM_BAD_FILE;
        }
        const void *data = f.bytes;
        if (UNLIKELY(f.bytes_after > 0)) {
            tandem_status status = join_fragments(fifo, taken->lane, f, &data);
            if (status != TANDEM_OK) {
                return status;
            }
        }
        if (!handler(context, data, length_of(&f))) {
            return TANDEM_REJECTED;
        }
        set_finished(taken, i + 1);
        ++*finished;
        cell = read32(&node_at(fifo, cell)->next);
    }
    return TANDEM_OK;
}

/* With no handler, it discards the messages unread. */
static tandem_status drain(tandem_fifo *fifo, tandem_handler handler, void *context, size_t limit,
                           size_t *finished, int64_t timeout_ns) {
    *finished = 0;
    batch taken = {.more_waiting = true, .is_brief = handler == NULL};
    while (taken.more_waiting && *finished < limit) {
        size_t first_length;
        tandem_status status = take_waiting(fifo, limit - *finished, SIZE_MAX, &taken,
                                            &first_length, *finished == 0 ? timeout_ns : 0);
        if (status != TANDEM_OK) {
            return *finished > 0 ? TANDEM_OK : status; /* the next call will meet it again */
        }
        if (handler != NULL) {
            write32(&taken.lane->holder, own_holder());
            status = hand_over(fifo, &taken, handler, context, finished);
        } else {
            set_finished(&taken, taken.count);
            *finished += taken.count;
        }
        tandem_status released = fifo_release(fifo, taken.lane);
        if (status != TANDEM_OK || released != TANDEM_OK) {
            return released != TANDEM_OK ? released : status;
        }
    }
    return TANDEM_OK;
}

tandem_status tandem_fifo_drain(tandem_fifo *fifo, tandem_handler handler, void *context,
                                size_t limit, size_t *finished, int64_t timeout_ns) {
    *finished = 0;
    return handler != NULL ? drain(fifo, handler, context, limit, finished, timeout_ns)
                           : TANDEM_INVALID;
}

tandem_status tandem_fifo_clear(tandem_fifo *fifo, uint64_t *discarded) {
    position size;
    size_t finished = 0;
    tandem_status status = fifo_measure(fifo, &size);
    if (status == TANDEM_OK) {
        status = drain(fifo, NULL, NULL, size.messages, &finished, TANDEM_NO_WAIT);
    }
    *discarded = finished;
    return status == TANDEM_EMPTY ? TANDEM_OK : status;
}
