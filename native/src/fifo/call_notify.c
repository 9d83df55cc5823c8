/* The calls by which an event loop learns that a FIFO has messages. */
#include "fifo/fifo.h"
#include "tandem/event_loop.h"

/* No receive runs while the loop waits, so the liveness check is left to the notifier thread. */
bool fifo_is_ready(queue *q, uint32_t progress) {
    (void)progress;
    fifo_check_liveness((tandem_fifo *)q);
    return q->has_messages(q);
}

tandem_status tandem_fifo_ready_fd(tandem_fifo *fifo, int *fd, tandem_error *error) {
    return notifier_descriptor(&fifo->notifier, &fifo->queue, fifo_is_ready, 0, fd, error);
}

tandem_status tandem_fifo_rearm(tandem_fifo *fifo) {
    return notifier_rearm(&fifo->notifier, 0);
}
