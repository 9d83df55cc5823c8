/* A ring's handle. Java's Ring does its own sending and receiving, and uses this for the rest.
 *
 * A message is sent by one store to its header, and acknowledged by one to a cursor, so a kill
 * leaves nothing to repair but TAIL_LAGS. */
#ifndef TANDEM_RING_INTERNAL_H
#define TANDEM_RING_INTERNAL_H

#include "queue/notifier.h"
#include "queue/sample.h"
#include "queue/waiter.h"
#include "ring/format.h"
#include "tandem/ring.h"

enum {
    NO_ROLE = 2 /* a read-only handle */
};

struct tandem_ring {
    queue queue; /* first, so that the JNI glue can treat all kinds alike */
    ring_file *file;
    records records;
    uint32_t role;
    bool in_call; /* a claim is open, or a handler is running */
    uint32_t claimed;
    uint32_t empty_polls;
    uint64_t cursor;   /* the sender's tail, or the receiver's `acknowledged` cursor */
    uint64_t released; /* as the sender last saw it; it is reread only when the ring seems full */
    notifier_slot notifier;
};

tandem_status ring_attach(const char *name, uint32_t role, const tandem_queue_options *options,
                          tandem_ring **ring, tandem_error *error);
/* NULL, or what is corrupt. */
const char *ring_verify(const tandem_ring *ring);
/* A readiness_test. */
bool ring_is_ready(queue *q, uint32_t progress);
void ring_find_holder(const tandem_ring *ring, holder_visitor visit, void *context);
tandem_status ring_sample(tandem_ring *ring, sample *s);

ALWAYS_INLINE uint32_t ring_max_length(const tandem_ring *ring) {
    return longest_message(ring->records.capacity);
}

ALWAYS_INLINE tandem_status ring_admit(const tandem_ring *ring, tandem_ring_role role) {
    if (UNLIKELY(ring->role != role || ring->in_call)) {
        return TANDEM_INVALID;
    }
    return queue_is_shut_down(&ring->queue) ? TANDEM_CLOSED : TANDEM_OK;
}

/* Moves a cursor, and wakes the other side. Release, for the records before it. */
ALWAYS_INLINE void ring_publish(tandem_ring *ring, uint64_t *word, event_name name) {
    cpu_store64(word, ring->cursor, RELEASE);
    TEST_POINT("ring.published");
    event_count *ec = event_count_in_head(&ring->queue, name);
    if (UNLIKELY(has_waiters_after_store(ec))) {
        event_count_notify_sole(ec);
    }
}

/* Reads the record at `*cursor`, and moves the cursor past it. Acquire: its payload is whole. */
ALWAYS_INLINE tandem_status ring_read(const tandem_ring *ring, uint64_t *cursor,
                                      tandem_message *message) {
    return read_record(ring->records, cursor, message, ACQUIRE);
}

#endif
