/* How an event loop learns that a ring has messages. */
#include "ring/ring.h"
#include "tandem/event_loop.h"

/* The header reveals the one record that the tail may not count (TAIL_LAGS). The tail reveals a
 * header that is damaged, or that a receive has cleared since `acknowledged` was read. Acquires
 * keep the three loads in that order. */
bool ring_is_ready(queue *q, uint32_t progress) {
    (void)progress;
    const tandem_ring *ring = (const tandem_ring *)q;
    uint64_t cursor = cpu_load64(&ring->file->acknowledged, ACQUIRE);
    tandem_message unused;
    return cursor % RECORD_ALIGNMENT != 0 || ring_read(ring, &cursor, &unused) != TANDEM_EMPTY ||
           messages_in(cursor) - messages_in(cpu_load64(&ring->file->tail, ACQUIRE)) > 1;
}

tandem_status tandem_ring_ready_fd(tandem_ring *ring, int *fd, tandem_error *error) {
    readiness_test is_ready = ring->role == TANDEM_RECEIVER ? ring_is_ready : NULL;
    return notifier_descriptor(&ring->notifier, &ring->queue, is_ready, 0, fd, error);
}

tandem_status tandem_ring_rearm(tandem_ring *ring) {
    return notifier_rearm(&ring->notifier, 0);
}
