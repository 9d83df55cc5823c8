/* A ring's handle. Java's Ring does its own sending and receiving, and uses this for the rest.
 *
 * A message is sent by one store to its header, and finished by one to a cursor, so a kill leaves
 * nothing to repair but TAIL_LAGS. */
#ifndef TANDEM_RING_INTERNAL_H
#define TANDEM_RING_INTERNAL_H

#include "queue/bell.h"
#include "ring/format.h"
#include "tandem/ring.h"

enum {
    NO_ROLE = 2
}; /* a handle that only looks */

struct tandem_ring {
    queue queue; /* first, so that the JNI glue can treat both kinds alike */
    ring_file *file;
    char *records;
    uint32_t capacity;
    uint32_t role;
    bool needs_own_fence; /* the kernel will not let the other side fence us */
    bool in_call;         /* a claim is open, or a handler is running */
    uint32_t claimed;
    uint32_t empty_looks;
    uint64_t cursor;   /* the sender's tail, or the receiver's finished */
    uint64_t released; /* as the sender last saw it; it looks again only when this says full */
};

tandem_status ring_attach(const char *name, uint32_t role, const tandem_queue_options *options,
                          tandem_ring **ring, tandem_error *error);
/* NULL, or what is corrupt. */
const char *ring_verify(const tandem_ring *ring);

ALWAYS_INLINE uint32_t ring_max_length(const tandem_ring *ring) {
    return ring->capacity / 2 - HEADER_BYTES;
}

ALWAYS_INLINE uint32_t offset_of(const tandem_ring *ring, uint64_t cursor) {
    return bytes_in(cursor) & (ring->capacity - 1);
}

ALWAYS_INLINE uint64_t *record_at(const tandem_ring *ring, uint64_t cursor) {
    return (uint64_t *)(ring->records + offset_of(ring, cursor));
}

/* Whether `later` can be that far ahead of `earlier`, by IN_ORDER. */
ALWAYS_INLINE bool are_in_order(const tandem_ring *ring, uint64_t earlier, uint64_t later) {
    uint32_t bytes = bytes_in(later) - bytes_in(earlier);
    return bytes <= ring->capacity && (earlier | later) % RECORD_ALIGNMENT == 0 &&
           messages_in(later) - messages_in(earlier) <= bytes / HEADER_BYTES;
}

ALWAYS_INLINE tandem_status ring_admit(const tandem_ring *ring, tandem_ring_role role) {
    if (UNLIKELY(ring->role != role || ring->in_call)) {
        return TANDEM_INVALID;
    }
    return queue_is_shut_down(&ring->queue) ? TANDEM_CLOSED : TANDEM_OK;
}

/* Moves a cursor, and wakes the other side. Release, for the records before it. */
ALWAYS_INLINE void ring_publish(tandem_ring *ring, uint64_t *word, bell_name name) {
    cpu_store64(word, ring->cursor, RELEASE);
    TEST_POINT("ring.published");
    /* A sleeper fences this thread from afar, which spares every message a fence of its own. */
    compiler_barrier();
    if (UNLIKELY(ring->needs_own_fence)) {
        cpu_fence(SEQ_CST);
    }
    bell_ring_unordered(&ring->queue, name);
}

/* Reads the record at `*cursor`, and moves the cursor past it. Acquire: its payload is whole. */
ALWAYS_INLINE tandem_status ring_read(const tandem_ring *ring, uint64_t *cursor,
                                      tandem_message *message) {
    uint64_t at = *cursor;
    uint64_t length = length_in(cpu_load64(record_at(ring, at), ACQUIRE), at);
    if (length > WRAP) {
        return TANDEM_EMPTY;
    }
    if (UNLIKELY(length == WRAP)) {
        at = moved(at, 0, ring->capacity - offset_of(ring, at));
        length = length_in(cpu_load64(record_at(ring, at), ACQUIRE), at);
    }
    if (UNLIKELY(length > ring_max_length(ring) ||
                 record_bytes((uint32_t)length) > ring->capacity - offset_of(ring, at))) {
        return TANDEM_BAD_FILE;
    }
    *message = (tandem_message){record_at(ring, at) + 1, (size_t)length};
    *cursor = moved(at, 1, record_bytes((uint32_t)length));
    return TANDEM_OK;
}

#endif
