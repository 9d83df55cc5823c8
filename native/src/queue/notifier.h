/* A receiver's descriptor: an eventfd, and the notifier thread that makes it readable. */
#ifndef TANDEM_QUEUE_NOTIFIER_H
#define TANDEM_QUEUE_NOTIFIER_H

#include "queue/notifier_thread.h"

/* A handle's field, which is NULL until its descriptor is asked for. */
typedef struct notifier *_Atomic notifier_slot;

/* Makes the notifier if there is none. `is_ready` is NULL for a handle that cannot receive. */
tandem_status notifier_descriptor(notifier_slot *own, queue *q, readiness_test is_ready,
                                  uint32_t progress, int *descriptor, tandem_error *error);

tandem_status notifier_rearm(notifier_slot *own, uint32_t progress);

/* Call this before any other step of closing the handle. */
void notifier_close(notifier_slot *own);

#endif
