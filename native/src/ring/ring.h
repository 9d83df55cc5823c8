/* A ring's handle. Java's Ring does its own sending and receiving, and uses this for the rest.
 *
 * Each cursor has one writer, and a message is sent or finished by one store to it, so a kill
 * leaves nothing to repair. Each side keeps its last sight of the other's cursor, and looks again
 * only when that says full or empty. */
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
    uint64_t cursor; /* the sender's tail, or the receiver's finished */
    uint64_t other;  /* released, or tail, as last seen */
};

tandem_status ring_attach(const char *name, uint32_t role, const tandem_queue_options *options,
                          tandem_ring **ring, tandem_error *error);
/* NULL, or what is corrupt. */
const char *ring_verify(const tandem_ring *ring);

ALWAYS_INLINE uint32_t ring_max_length(const tandem_ring *ring) {
    return ring->capacity / 2 - (uint32_t)sizeof(record);
}

ALWAYS_INLINE uint32_t offset_of(const tandem_ring *ring, uint64_t cursor) {
    return bytes_in(cursor) & (ring->capacity - 1);
}

ALWAYS_INLINE record *record_at(const tandem_ring *ring, uint64_t cursor) {
    return (record *)(ring->records + offset_of(ring, cursor));
}

/* Whether `later` can be that far ahead of `earlier`. */
ALWAYS_INLINE bool are_in_order(const tandem_ring *ring, uint64_t earlier, uint64_t later) {
    uint32_t bytes = bytes_in(later) - bytes_in(earlier);
    return bytes <= ring->capacity && (earlier | later) % RECORD_ALIGNMENT == 0 &&
           messages_in(later) - messages_in(earlier) <= bytes / sizeof(record);
}

ALWAYS_INLINE tandem_status ring_admit(const tandem_ring *ring, tandem_ring_role role) {
    if (UNLIKELY(ring->role != role || ring->in_call)) {
        return TANDEM_INVALID;
    }
    return queue_is_shut_down(&ring->queue) ? TANDEM_CLOSED : TANDEM_OK;
}

/* Moves a cursor that the other side waits on. Release, for the records before it. */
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

/* Reads the record at `*cursor`, which is before `tail`, and moves the cursor past it. Past a WRAP,
 * `message->data` is NULL. False if the record is corrupt. */
ALWAYS_INLINE bool ring_read(const tandem_ring *ring, uint64_t *cursor, uint64_t tail,
                             tandem_message *message) {
    const record *r = record_at(ring, *cursor);
    uint32_t length = cpu_load32(&r->length, RELAXED);
    uint32_t to_end = ring->capacity - offset_of(ring, *cursor);
    uint32_t sent = bytes_in(tail) - bytes_in(*cursor);
    if (cpu_load32(&r->sequence, RELAXED) != messages_in(*cursor)) {
        return false;
    }
    if (UNLIKELY(length == WRAP)) {
        *message = (tandem_message){NULL, 0};
        *cursor = moved(*cursor, 0, to_end);
        return to_end <= sent;
    }
    uint32_t bytes = record_bytes(length);
    *message = (tandem_message){r + 1, length};
    *cursor = moved(*cursor, 1, bytes);
    return length <= ring_max_length(ring) && bytes <= to_end && bytes <= sent;
}

#endif
