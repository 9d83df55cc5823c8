/* The calls that send. They check, and wait for room; step_push.c makes each try. */
#include "fifo/fifo.h"

static bool keep_waiting_for_room(waiter *w, tandem_status status) {
    if (status == TANDEM_FULL) {
        return keep_waiting(w);
    }
    return (status == OUT_OF_CELLS || status == TANDEM_BUSY) && keep_napping(w);
}

ALWAYS_INLINE tandem_status offer(tandem_fifo *fifo, const tandem_message *messages, size_t count,
                                  bool at_front, size_t *sent, int64_t timeout_ns) {
    *sent = 0;
    for (size_t i = 0; i < count; i++) {
        if (UNLIKELY(messages[i].length > fifo->geometry.max_length)) {
            return TANDEM_TOO_LARGE;
        }
        if (UNLIKELY(messages[i].data == NULL && messages[i].length > 0)) {
            return TANDEM_INVALID;
        }
    }
    waiter w = waiter_for(&fifo->queue, ROOM_BELL, timeout_ns);
    while (*sent < count) {
        size_t step;
        tandem_status status =
            fifo_try_offer(fifo, messages + *sent, count - *sent, at_front, &step);
        if (LIKELY(status == TANDEM_OK)) {
            *sent += step;
        } else if (!keep_waiting_for_room(&w, status)) {
            return status == OUT_OF_CELLS ? TANDEM_FULL : status;
        }
    }
    return TANDEM_OK;
}

tandem_status tandem_fifo_offer(tandem_fifo *fifo, const void *data, size_t length,
                                int64_t timeout_ns) {
    size_t sent;
    return offer(fifo, &(tandem_message){data, length}, 1, false, &sent, timeout_ns);
}

tandem_status tandem_fifo_offer_first(tandem_fifo *fifo, const void *data, size_t length,
                                      int64_t timeout_ns) {
    size_t sent;
    return offer(fifo, &(tandem_message){data, length}, 1, true, &sent, timeout_ns);
}

tandem_status tandem_fifo_offer_batch(tandem_fifo *fifo, const tandem_message *messages,
                                      size_t count, size_t *sent, int64_t timeout_ns) {
    return offer(fifo, messages, count, false, sent, timeout_ns);
}
