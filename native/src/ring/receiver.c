/* The receiver's side of a ring. */
#include "queue/copy.h"
#include "ring/ring.h"

/* TANDEM_OK if there is a message. A damaged header looks like none, but breaks TAIL_LAGS. Reading
 * the tail takes its cache line from the sender, so it is read only during a long spin or while a
 * waiter is registered. */
static tandem_status check_for_message(tandem_ring *ring) {
    enum {
        POLLS_PER_TAIL_CHECK = 128
    };
    uint64_t after = ring->cursor;
    tandem_message message;
    tandem_status status = ring_read(ring, &after, &message);
    ring->empty_polls = status == TANDEM_EMPTY ? ring->empty_polls + 1 : 0;
    if (status == TANDEM_EMPTY &&
        (ring->empty_polls % POLLS_PER_TAIL_CHECK == 0 ||
         has_waiters(event_count_in_head(&ring->queue, MESSAGES_EVENT)))) {
        /* Acquire: the headers before the tail are written. */
        uint32_t lag = messages_in(after) - messages_in(cpu_load64(&ring->file->tail, ACQUIRE));
        if (lag > 1) {
            return ring_read(ring, &after, &message) == TANDEM_OK ? TANDEM_OK : TANDEM_BAD_FILE;
        }
    }
    return status;
}

static tandem_status await_message(tandem_ring *ring, int64_t timeout_ns) {
    waiter w = waiter_for(&ring->queue, MESSAGES_EVENT, timeout_ns);
    tandem_status status;
    do {
        back_off_before_poll(&ring->queue.poll_backoff);
        status = check_for_message(ring);
        if (status == TANDEM_EMPTY) {
            queue_note_taken(&ring->queue, 0, true);
            status = queue_is_shut_down(&ring->queue) ? TANDEM_CLOSED : status;
        }
    } while (status == TANDEM_EMPTY && keep_waiting(&w));
    end_wait(&w, status == TANDEM_OK);
    return status;
}

ALWAYS_INLINE tandem_status hand_over(tandem_ring *ring, tandem_handler handler, void *context,
                                      size_t limit, size_t *acknowledged) {
    for (; *acknowledged < limit; ++*acknowledged) {
        uint64_t after = ring->cursor;
        tandem_message message;
        tandem_status status = ring_read(ring, &after, &message);
        if (status != TANDEM_OK) {
            return *acknowledged > 0 ? TANDEM_OK : status; /* the next call will meet it again */
        }
        if (!handler(context, message.data, message.length)) {
            return TANDEM_REJECTED;
        }
        ring->cursor = after;
        /* Release, for HANDLED_FIRST, and so that a read-only handle finds the cursors IN_ORDER. */
        cpu_store64(&ring->file->acknowledged, after, RELEASE);
        TEST_POINT("ring.acknowledged");
    }
    return TANDEM_OK;
}

ALWAYS_INLINE tandem_status drain(tandem_ring *ring, tandem_handler handler, void *context,
                                  size_t limit, size_t *acknowledged, int64_t timeout_ns) {
    *acknowledged = 0;
    tandem_status status = handler != NULL ? ring_admit(ring, TANDEM_RECEIVER) : TANDEM_INVALID;
    if (status == TANDEM_OK && limit > 0) {
        status = await_message(ring, timeout_ns);
    }
    if (status != TANDEM_OK) {
        return status;
    }
    ring->in_call = true;
    uint64_t from = ring->cursor;
    status = hand_over(ring, handler, context, limit, acknowledged);
    if (*acknowledged > 1) { /* reading the tail takes its line from the sender; it is a hint */
        take_over_lines(ring->records, from, ring->cursor, cpu_load64(&ring->file->tail, RELAXED));
    }
    ring->in_call = false;
    queue_note_taken(&ring->queue, (uint32_t)*acknowledged, *acknowledged < limit);
    ring_publish(ring, &ring->file->released, ROOM_EVENT);
    return status;
}

tandem_status tandem_ring_drain(tandem_ring *ring, tandem_handler handler, void *context,
                                size_t limit, size_t *acknowledged, int64_t timeout_ns) {
    return drain(ring, handler, context, limit, acknowledged, timeout_ns);
}

tandem_status tandem_ring_poll(tandem_ring *ring, void *buffer, size_t size, size_t *length,
                               int64_t timeout_ns) {
    destination d = {buffer, size, 0};
    size_t acknowledged;
    tandem_status status = drain(ring, copy_out, &d, 1, &acknowledged, timeout_ns);
    *length = d.length;

    return status == TANDEM_REJECTED ? TANDEM_TOO_LARGE : status;
}
