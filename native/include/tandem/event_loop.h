/* A file descriptor for each receiver, so that poll, select or epoll can wait on many queues and
 * sockets at once. Whenever it is readable, receive with TANDEM_NO_WAIT, and then rearm:
 *
 *     poll(descriptors, count, -1);
 *     tandem_fifo_drain(fifo, handler, context, 100, &acknowledged, TANDEM_NO_WAIT);
 *     tandem_fifo_rearm(fifo);
 *
 * Threads:  as for the handle's receiving calls. Each descriptor has a thread in the library, which
 *           blocks all signals, and ends when the handle is closed. A child of fork may close the
 *           handle, but these calls return TANDEM_INVALID to it.
 * Ordering: the descriptor becomes readable when there is a message, or the handle is shut down,
 *           and stays so until the next rearm. A receive may still find nothing.
 * Progress: they make system calls, but block no sender or receiver.
 * Errors:   besides those listed, TANDEM_INVALID for a sender, and TANDEM_CLOSED after shutdown. */
#ifndef TANDEM_EVENT_LOOP_H
#define TANDEM_EVENT_LOOP_H

#include "tandem/fifo.h"
#include "tandem/ring.h"
#include "tandem/topic.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Sets `*fd` to the handle's descriptor, which the first call makes. Only wait on it: closing the
 * handle closes it, and so does exec. Errors: TANDEM_NO_SPACE, TANDEM_SYSTEM. */
TANDEM_API tandem_status tandem_fifo_ready_fd(tandem_fifo *fifo, int *fd, tandem_error *error);
TANDEM_API tandem_status tandem_ring_ready_fd(tandem_ring *ring, int *fd, tandem_error *error);
TANDEM_API tandem_status tandem_topic_ready_fd(tandem_topic *topic, int *fd, tandem_error *error);

/* Makes the descriptor unreadable until there is a message. If one is left, or the handle is shut
 * down, it is readable again at once, and that is a new event for EPOLLET.
 * Errors: TANDEM_INVALID if the handle has no descriptor. */
TANDEM_API tandem_status tandem_fifo_rearm(tandem_fifo *fifo);
TANDEM_API tandem_status tandem_ring_rearm(tandem_ring *ring);
TANDEM_API tandem_status tandem_topic_rearm(tandem_topic *topic);

#ifdef __cplusplus
}
#endif
#endif
