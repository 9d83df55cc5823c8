/* A ring's file. docs/file-format.md explains it.
 *
 *   0           512    640        768            896        4096
 *   | file_head | tail | released | acknowledged | attached | `capacity` bytes of records
 *
 * queue/record.h describes records and cursors. The receiver watches the next header, so a short
 * message costs it one cache miss. A file of zeros is an empty ring. */
#ifndef TANDEM_RING_FORMAT_H
#define TANDEM_RING_FORMAT_H

#include "queue/format.h"
#include "queue/record.h"

enum {
    RECORDS_OFFSET = 4096
};

/* The invariants of a ring, in C and in Java, beside those of queue/format.h:
 *
 * HEADER_LAST: one store of a header sends a record, after all else that a reader needs: its
 *              payload, the cleared word, and for a WRAP the record that it leads to.
 * CLEARED:     the word after the last record sent is zero or, in a full ring, a true header
 *              with an older sequence. So old payload never passes for a header.
 * IN_ORDER:    released <= acknowledged <= the end of the last record sent <= released + capacity.
 * TAIL_LAGS:   `tail` is the end of the last record sent, or of the one before. So a new sender
 *              checks for one more record there, and a longer lag means a damaged file.
 * Not true:    that `acknowledged` is at most `tail`, or that the bytes past the cleared word are
 *              untouched: a claim, or a dead sender, may have written them. */
typedef struct ring_file {
    file_head head;
    _Alignas(SHARING_DISTANCE) uint64_t tail;
    uint64_t sent_by_last_wrap; /* supplies the count's upper half */
    /* The sender may overwrite what lies before this. It moves once a batch. */
    _Alignas(SHARING_DISTANCE) uint64_t released;
    /* Moves once a message, on a line that the sender never reads. A new receiver starts here. */
    _Alignas(SHARING_DISTANCE) uint64_t acknowledged;
    _Alignas(SHARING_DISTANCE) uint32_t attached[2]; /* by role: attachment_of, even if dead */
} ring_file;

_Static_assert(offsetof(ring_file, tail) == 512 && offsetof(ring_file, attached) == 896,
               "format 1");

#endif
