/* The receiver's side of a ring. */
#include "queue/copy.h"
#include "ring/ring.h"

static tandem_status await_messages(tandem_ring *ring, int64_t timeout_ns) {
    waiter w = waiter_for(&ring->queue, MESSAGES_BELL, timeout_ns);
    pace_before_look(&ring->queue.pace);
    do {
        __builtin_prefetch(record_at(ring, ring->cursor)); /* so that the two misses overlap */
        /* Acquire: the records before the tail are whole. */
        uint64_t tail = cpu_load64(&ring->file->tail, ACQUIRE);
        if (!are_in_order(ring, ring->cursor, tail)) {
            return TANDEM_BAD_FILE;
        }
        ring->other = tail;
        if (tail != ring->cursor) {
            return TANDEM_OK;
        }
        if (queue_is_shut_down(&ring->queue)) {
            return TANDEM_CLOSED;
        }
    } while (keep_waiting(&w));
    return TANDEM_EMPTY;
}

ALWAYS_INLINE tandem_status hand_over(tandem_ring *ring, tandem_handler handler, void *context,
                                      size_t limit, size_t *finished) {
    while (*finished < limit && ring->cursor != ring->other) {
        uint64_t after = ring->cursor;
        tandem_message message;
        if (UNLIKELY(!ring_read(ring, &after, ring->other, &message))) {
            return TANDEM_BAD_FILE;
        }
        if (LIKELY(message.data != NULL)) {
            if (!handler(context, message.data, message.length)) {
                return TANDEM_REJECTED;
            }
            ++*finished;
        }
        ring->cursor = after;
        /* Release: a kill must not find a message finished before it is, and an onlooker must not
         * find this ahead of the tail. */
        cpu_store64(&ring->file->finished, after, RELEASE);
        TEST_POINT("ring.finished");
    }
    return TANDEM_OK;
}

ALWAYS_INLINE tandem_status drain(tandem_ring *ring, tandem_handler handler, void *context,
                                  size_t limit, size_t *finished, int64_t timeout_ns) {
    *finished = 0;
    tandem_status status = handler != NULL ? ring_admit(ring, TANDEM_RECEIVER) : TANDEM_INVALID;
    if (status == TANDEM_OK && messages_in(ring->other) - messages_in(ring->cursor) < limit) {
        status = await_messages(ring, timeout_ns);
    }
    if (status != TANDEM_OK) {
        return status;
    }
    ring->in_call = true;
    status = hand_over(ring, handler, context, limit, finished);
    ring->in_call = false;
    queue_note_taken(&ring->queue, (uint32_t)*finished, ring->cursor == ring->other);
    ring_publish(ring, &ring->file->released, ROOM_BELL);
    return status;
}

tandem_status tandem_ring_drain(tandem_ring *ring, tandem_handler handler, void *context,
                                size_t limit, size_t *finished, int64_t timeout_ns) {
    return drain(ring, handler, context, limit, finished, timeout_ns);
}

typedef struct destination {
    void *buffer;
    size_t size;
    size_t length;
} destination;

static bool copy_out(void *context, const void *data, size_t length) {
    destination *d = context;
    d->length = length;
    if (length <= d->size) {
        copy_bytes(d->buffer, data, length);
    }
    return length <= d->size;
}

tandem_status tandem_ring_poll(tandem_ring *ring, void *buffer, size_t size, size_t *length,
                               int64_t timeout_ns) {
    destination d = {buffer, size, 0};
    size_t finished;
    tandem_status status = drain(ring, copy_out, &d, 1, &finished, timeout_ns);
    *length = d.length;
    if (status == TANDEM_OK && finished == 0) {
        return TANDEM_BAD_FILE; /* a WRAP with no record after it */
    }
    return status == TANDEM_REJECTED ? TANDEM_TOO_LARGE : status;
}
