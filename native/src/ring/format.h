/* A ring's file. docs/file-format.md explains it.
 *
 *   0           512    640        768        896        4096
 *   | file_head | tail | released | finished | attached | `capacity` bytes of records
 *
 * A record is a header word and a payload, padded to 8 bytes, and never wraps. Where the next would
 * not fit before the end, a length of WRAP sends the reader back to the start.
 *
 *   header: | sequence:32 | SENT:1 | length:31 |
 *
 * The receiver watches the next header, not the tail, so a short message costs it one cache miss.
 *
 * A cursor is `messages:32 | bytes:32`, both counted from creation modulo 2^32, so that one store
 * moves both. A file of zeros is an empty ring. */
#ifndef TANDEM_RING_FORMAT_H
#define TANDEM_RING_FORMAT_H

#include "queue/format.h"

enum {
    RECORDS_OFFSET = 4096,
    HEADER_BYTES = 8,
    RECORD_ALIGNMENT = 8,
    MIN_RING_CAPACITY = 64
};

#define SENT 0x80000000U
#define WRAP 0x7fffffffU

/* The invariants of a ring, in C and in Java, beside those of queue/format.h:
 *
 * HEADER_LAST: one store of a header sends a record, after all else that a reader needs: its
 *              payload, the cleared word, and for a WRAP the record that it leads to.
 * CLEARED:     the word after the last record sent is zero or, in a full ring, a true header
 *              with an older sequence. So old payload never passes for a header.
 * IN_ORDER:    released <= finished <= the end of the last record sent <= released + capacity.
 * TAIL_LAGS:   `tail` is the end of the last record sent, or of the one before. So a new sender
 *              looks for one more record there, and a longer lag means a damaged file.
 * Not true:    that `finished` is at most `tail`, or that the bytes past the cleared word are
 *              untouched: a claim, or a dead sender, may have written them. */
typedef struct ring_file {
    file_head head;
    _Alignas(SHARING_DISTANCE) uint64_t tail;
    uint64_t sent_by_last_wrap; /* supplies the count's upper half */
    /* The sender may overwrite what lies before this. It moves once a batch. */
    _Alignas(SHARING_DISTANCE) uint64_t released;
    /* Moves once a message, on a line that the sender never reads. A new receiver starts here. */
    _Alignas(SHARING_DISTANCE) uint64_t finished;
    _Alignas(SHARING_DISTANCE) uint32_t attached[2]; /* by role; still set if the holder died */
} ring_file;

_Static_assert(offsetof(ring_file, tail) == 512 && offsetof(ring_file, attached) == 896,
               "format 1");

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

#endif
