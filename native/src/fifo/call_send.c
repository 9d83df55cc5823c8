/* The calls that send. They check their arguments and wait for room. Each attempt is made by
 * fast_push.h or step_push.c. */
#include "fifo/fast_push.h"

static waiting_sender waiting_sender_for(const tandem_message *message, const waiter *w) {
    return (waiting_sender){cells_for((uint32_t)message->length), w->started_ns};
}

static bool keep_waiting_for_room(tandem_fifo *fifo, const tandem_message *message, waiter *w,
                                  tandem_status status) {
    if (status == OUT_OF_CELLS || status == TANDEM_BUSY) {
        bool goes_on =
            status == TANDEM_BUSY ? keep_napping(w) : fifo_outwait_shortage(fifo, w, status);
        fifo_reserve_room(fifo, waiting_sender_for(message, w));
        return goes_on;
    }
    if (status != TANDEM_FULL || !keep_waiting(w)) {
        return false;
    }
    if (w->stage == REGISTERED) {
        w->plan = fifo_prepare_sleep(fifo, waiting_sender_for(message, w));
    }
    return true;
}

/* Sends one message, fairly among waiting senders. Subtracts the wait from `*timeout_ns`. */
static tandem_status offer_fairly(tandem_fifo *fifo, const tandem_message *message, bool at_front,
                                  int64_t *timeout_ns) {
    waiter w = waiter_for(&fifo->queue, ROOM_EVENT, *timeout_ns);
    size_t sent;
    tandem_status status;
    do {
        bool is_worth_a_try =
            fifo_admits(fifo, waiting_sender_for(message, &w)) || queue_is_shut_down(&fifo->queue);
        status = is_worth_a_try ? fifo_try_offer(fifo, message, 1, at_front, &sent) : TANDEM_FULL;
    } while (status != TANDEM_OK && keep_waiting_for_room(fifo, message, &w, status));
    if (status == TANDEM_FULL) { /* its time is up, and only a lack of room may refuse it */
        status = fifo_try_offer(fifo, message, 1, at_front, &sent);
    }
    end_wait(&w, status == TANDEM_OK);
    fifo_withdraw(fifo, waiting_sender_for(message, &w), status == TANDEM_OK);
    *timeout_ns -= *timeout_ns == TANDEM_FOREVER ? 0 : w.waited_ns;
    return status;
}

static bool is_worth_waiting_out(tandem_status status) {
    return status == TANDEM_FULL || status == OUT_OF_CELLS || status == TANDEM_BUSY;
}

static tandem_status offer(tandem_fifo *fifo, const tandem_message *messages, size_t count,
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
    while (*sent < count) {
        size_t step = 1;
        tandem_status status =
            timeout_ns > 0 && UNLIKELY(fifo_has_reservation(fifo))
                ? TANDEM_FULL
                : fifo_try_offer(fifo, messages + *sent, count - *sent, at_front, &step);
        if (UNLIKELY(is_worth_waiting_out(status)) && timeout_ns > 0) {
            status = offer_fairly(fifo, messages + *sent, at_front, &timeout_ns);
        }
        if (UNLIKELY(status != TANDEM_OK)) {
            return status == OUT_OF_CELLS ? TANDEM_FULL : status;
        }
        *sent += step;
    }
    return TANDEM_OK;
}

tandem_status tandem_fifo_offer(tandem_fifo *fifo, const void *data, size_t length,
                                int64_t timeout_ns) {
    if (LIKELY(length <= FAST_PATH_BYTES && length <= fifo->geometry.max_length && data != NULL &&
               (timeout_ns <= 0 || !fifo_has_reservation(fifo)))) {
        tandem_status status = offer_fast(fifo, copy_bytes, data, (uint32_t)length);
        if (LIKELY(status == TANDEM_OK)) {
            fifo_wake_receivers(fifo, 1);
            return TANDEM_OK;
        }
        if (status == TANDEM_FULL && timeout_ns <= 0) {
            return TANDEM_FULL;
        }
        back_off_if_contended(status);
    }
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
