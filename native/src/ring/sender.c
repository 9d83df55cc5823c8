/* The sender's side of a ring. */
#include "queue/copy.h"
#include "ring/ring.h"

ALWAYS_INLINE bool fits(const tandem_ring *ring, uint32_t bytes) {
    return bytes_in(ring->cursor) - bytes_in(ring->released) <= ring->records.capacity - bytes;
}

static tandem_status await_room(tandem_ring *ring, uint32_t bytes, int64_t timeout_ns) {
    waiter w = waiter_for(&ring->queue, ROOM_EVENT, timeout_ns);
    do {
        /* Acquire: the receiver is done with what we are about to overwrite. */
        uint64_t released = cpu_load64(&ring->file->released, ACQUIRE);
        if (!are_in_order(ring->records.capacity, released, ring->cursor)) {
            return TANDEM_BAD_FILE;
        }
        ring->released = released;
        if (fits(ring, bytes)) {
            end_wait(&w, true);
            return TANDEM_OK;
        }
        if (queue_is_shut_down(&ring->queue)) {
            return TANDEM_CLOSED;
        }
    } while (keep_waiting(&w));
    end_wait(&w, false);
    return TANDEM_FULL;
}

ALWAYS_INLINE tandem_status claim(tandem_ring *ring, size_t length, void **data,
                                  int64_t timeout_ns) {
    tandem_status status = ring_admit(ring, TANDEM_SENDER);
    if (UNLIKELY(status != TANDEM_OK || length > ring_max_length(ring))) {
        return status != TANDEM_OK ? status : TANDEM_TOO_LARGE;
    }
    uint32_t skipped = bytes_to_skip(ring->records, ring->cursor, (uint32_t)length);
    uint32_t bytes = skipped + record_bytes((uint32_t)length);
    if (UNLIKELY(!fits(ring, bytes))) {
        status = await_room(ring, bytes, timeout_ns);
    }
    *data = record_at(ring->records, moved(ring->cursor, 0, skipped)) + 1;
    return status;
}

ALWAYS_INLINE void commit(tandem_ring *ring, uint32_t claimed, uint32_t length) {
    uint64_t before = ring->cursor;
    uint64_t start = moved(before, 0, bytes_to_skip(ring->records, ring->cursor, claimed));
    if (UNLIKELY(offset_of(ring->records, start) == 0)) {
        /* Release: a read-only handle must not find this count ahead of the tail. */
        uint64_t *sent = &ring->file->sent_by_last_wrap;
        cpu_store64(sent, widen_count(cpu_load64(sent, RELAXED), messages_in(start)), RELEASE);
    }
    ring->cursor = moved(start, 1, record_bytes(length));
    if (LIKELY(fits(ring, HEADER_BYTES))) {
        cpu_store64(record_at(ring->records, ring->cursor), 0, RELAXED); /* CLEARED */
    }
    TEST_POINT("ring.written");
    /* Release, for HEADER_LAST. Where there is a WRAP, that is what sends the record. */
    cpu_store64(record_at(ring->records, start), header_at(start, length), RELEASE);
    if (UNLIKELY(start != before)) {
        TEST_POINT("ring.wrapping");
        cpu_store64(record_at(ring->records, before), header_at(before, WRAP), RELEASE);
    }
    TEST_POINT("ring.sent");
    ring_publish(ring, &ring->file->tail, MESSAGES_EVENT);
}

tandem_status tandem_ring_offer(tandem_ring *ring, const void *data, size_t length,
                                int64_t timeout_ns) {
    if (UNLIKELY(data == NULL && length > 0)) {
        return TANDEM_INVALID;
    }
    void *payload;
    tandem_status status = claim(ring, length, &payload, timeout_ns);
    if (LIKELY(status == TANDEM_OK)) {
        copy_bytes(payload, data, length);
        commit(ring, (uint32_t)length, (uint32_t)length);
    }
    return status;
}

tandem_status tandem_ring_claim(tandem_ring *ring, size_t length, void **data, int64_t timeout_ns) {
    void *payload;
    tandem_status status = claim(ring, length, &payload, timeout_ns);
    if (LIKELY(status == TANDEM_OK)) {
        *data = payload;
        ring->in_call = true;
        ring->claimed = (uint32_t)length;
    }
    return status;
}

tandem_status tandem_ring_commit(tandem_ring *ring, size_t length) {
    if (UNLIKELY(ring->role != TANDEM_SENDER || !ring->in_call || length > ring->claimed)) {
        return TANDEM_INVALID;
    }
    ring->in_call = false;
    if (UNLIKELY(queue_is_shut_down(&ring->queue))) {
        return TANDEM_CLOSED;
    }
    commit(ring, ring->claimed, (uint32_t)length);
    return TANDEM_OK;
}

void tandem_ring_abort(tandem_ring *ring) {
    if (ring->role == TANDEM_SENDER) {
        ring->in_call = false;
    }
}
