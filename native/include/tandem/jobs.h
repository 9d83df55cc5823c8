/* Messages that fail: which attempt this is, and dead letters.
 *
 * A delivery fails when a drain's handler refuses its message, or its process dies in the handler.
 * FIFOs and topics' groups count that in their file, and only against the message that was being
 * handled. */
#ifndef TANDEM_JOBS_H
#define TANDEM_JOBS_H

#include "tandem/fifo.h"
#include "tandem/topic.h"

#ifdef __cplusplus
extern "C" {
#endif

/* For a handler: which delivery of its message this is, counted from 1 and up to INT32_MAX. Outside
 * a handler of this handle, and for a watcher, they return 1. */
TANDEM_API uint32_t tandem_fifo_attempt(const tandem_fifo *fifo);
TANDEM_API uint32_t tandem_topic_attempt(const tandem_topic *topic);

/* From now on, this handle's drains move a message that has failed `attempts` times, unchanged, to
 * the back of the FIFO `name`. A kill during the move may repeat the message, but cannot lose it.
 * If it cannot be moved, it stays at the front of the queue, and drains return TANDEM_NOT_MOVED.
 *
 * That FIFO is created whenever it is missing, with the default capacity and this queue's mode. The
 * only flag is TANDEM_PATH. No other thread may be using the handle.
 * Errors: those of tandem_fifo_open; TANDEM_INVALID for no attempts, for the queue itself, or for a
 * topic's handle that is in no group. */
TANDEM_API tandem_status tandem_fifo_set_dead_letters(tandem_fifo *fifo, const char *name,
                                                      uint32_t flags, uint32_t attempts,
                                                      tandem_error *error);
TANDEM_API tandem_status tandem_topic_set_dead_letters(tandem_topic *topic, const char *name,
                                                       uint32_t flags, uint32_t attempts,
                                                       tandem_error *error);

/* The sentence that explains this thread's last TANDEM_NOT_MOVED, valid until its next drain. */
TANDEM_API const char *tandem_why_not_moved(void);

#ifdef __cplusplus
}
#endif
#endif
