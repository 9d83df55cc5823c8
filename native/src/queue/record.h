/* Messages in a ring of bytes, as a ring and each sender of a topic have them.
 *
 * A record is a header word and a payload, padded to 8 bytes, and never wraps. Where the next would
 * not fit before the end, a length of WRAP sends the reader back to the start.
 *
 *   header: | sequence:32 | SENT:1 | length:31 |
 *
 * A cursor is `messages:32 | bytes:32`, both counted from creation modulo 2^32, so that one store
 * moves both. */
#ifndef TANDEM_QUEUE_RECORD_H
#define TANDEM_QUEUE_RECORD_H

#include "arch/arch.h"
#include "tandem/queue.h"

enum {
    HEADER_BYTES = 8,
    RECORD_ALIGNMENT = 8,
    MIN_RING_CAPACITY = 64
};

#define SENT 0x80000000U
#define WRAP 0x7fffffffU

typedef struct records {
    char *bytes;
    uint32_t capacity; /* a power of two */
} records;

static inline uint64_t ring_capacity_for(uint64_t requested) {
    uint64_t capacity = MIN_RING_CAPACITY;
    while (capacity < requested) {
        capacity *= 2;
    }
    return capacity;
}

/* Even with the bytes that it may skip, a record of this length fits an empty ring. */
ALWAYS_INLINE uint32_t longest_message(uint32_t capacity) {
    return capacity / 2 - HEADER_BYTES;
}

ALWAYS_INLINE uint32_t bytes_in(uint64_t cursor) {
    return (uint32_t)cursor;
}

ALWAYS_INLINE uint32_t messages_in(uint64_t cursor) {
    return (uint32_t)(cursor >> 32);
}

ALWAYS_INLINE uint64_t moved(uint64_t cursor, uint32_t messages, uint32_t bytes) {
    return (uint64_t)(messages_in(cursor) + messages) << 32 | (uint32_t)(bytes_in(cursor) + bytes);
}

/* The full count, from its lower half and a full count that is less than a lap older. */
ALWAYS_INLINE uint64_t widen_count(uint64_t older, uint32_t lower_half) {
    return older + (uint32_t)(lower_half - (uint32_t)older);
}

/* The header of the record at a cursor. Its sequence is the count of messages before it. */
ALWAYS_INLINE uint64_t header_at(uint64_t cursor, uint32_t length) {
    return (uint64_t)messages_in(cursor) << 32 | SENT | length;
}

/* The length in a header, or more than WRAP if nothing has been sent at this cursor. */
ALWAYS_INLINE uint64_t length_in(uint64_t header, uint64_t cursor) {
    return header - header_at(cursor, 0);
}

ALWAYS_INLINE uint32_t record_bytes(uint32_t length) {
    return (HEADER_BYTES + length + RECORD_ALIGNMENT - 1) & -(uint32_t)RECORD_ALIGNMENT;
}

ALWAYS_INLINE uint32_t offset_of(records r, uint64_t cursor) {
    return bytes_in(cursor) & (r.capacity - 1);
}

ALWAYS_INLINE uint64_t *record_at(records r, uint64_t cursor) {
    return (uint64_t *)(r.bytes + offset_of(r, cursor));
}

/* The bytes that a record must skip so as not to wrap. */
ALWAYS_INLINE uint32_t bytes_to_skip(records r, uint64_t cursor, uint32_t length) {
    uint32_t to_end = r.capacity - offset_of(r, cursor);
    return record_bytes(length) > to_end ? to_end : 0;
}

/* Whether `later` can be that far ahead of `earlier` in one ring. */
ALWAYS_INLINE bool are_in_order(uint32_t capacity, uint64_t earlier, uint64_t later) {
    uint32_t bytes = bytes_in(later) - bytes_in(earlier);
    return bytes <= capacity && (earlier | later) % RECORD_ALIGNMENT == 0 &&
           messages_in(later) - messages_in(earlier) <= bytes / HEADER_BYTES;
}

/* Rewrites a word in each cache line between two cursors, which takes the line out of the sender's
 * cache. The sender's CPU can prefetch a line that only another cache has, but not the right to
 * write a line that both share, and would stall for that on each line of its next lap. No value
 * changes, so the accesses are relaxed and others may be reading, but the caller must still keep
 * the sender out.
 *
 * It does nothing for a lone message, whose latency matters more. Nor does it while the ring is
 * over a quarter full, since the receiver is then the slower side. */
ALWAYS_INLINE void take_over_lines(records r, uint64_t from, uint64_t to, uint64_t tail) {
    enum {
        LINE_BYTES = 64
    };
    if (messages_in(to) - messages_in(from) < 2 ||
        (int32_t)(bytes_in(tail) - bytes_in(to)) > (int32_t)(r.capacity / 4)) {
        return;
    }
    uint32_t start = offset_of(r, from);
    uint32_t bytes = bytes_in(to) - bytes_in(from);
    uint32_t end = bytes < r.capacity - start ? start + bytes : r.capacity;
    for (uint32_t at = (start | (LINE_BYTES - 1)) + 1; at < end; at += LINE_BYTES) {
        uint32_t *word = (uint32_t *)(r.bytes + at);
        cpu_store32(word, cpu_load32(word, RELAXED), RELAXED);
    }
}

/* Reads the record at `*cursor`, and moves the cursor past it. The order is that of the header's
 * load, which need not acquire if the caller already knows that the record is whole. */
ALWAYS_INLINE tandem_status read_record(records r, uint64_t *cursor, tandem_message *message,
                                        cpu_order order) {
    uint64_t at = *cursor;
    uint64_t length = length_in(cpu_load64(record_at(r, at), order), at);
    if (length > WRAP) {
        return TANDEM_EMPTY;
    }
    if (UNLIKELY(length == WRAP)) {
        at = moved(at, 0, r.capacity - offset_of(r, at));
        length = length_in(cpu_load64(record_at(r, at), order), at);
    }
    if (UNLIKELY(length > longest_message(r.capacity) ||
                 record_bytes((uint32_t)length) > r.capacity - offset_of(r, at))) {
        return TANDEM_BAD_FILE;
    }
    *message = (tandem_message){record_at(r, at) + 1, (size_t)length};
    *cursor = moved(at, 1, record_bytes((uint32_t)length));
    return TANDEM_OK;
}

#endif
