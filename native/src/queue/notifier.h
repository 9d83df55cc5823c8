/* A receiver's descriptor: an eventfd, and the thread that runs its notifier thread. */
#ifndef TANDEM_QUEUE_NOTIFIER_H
#define TANDEM_QUEUE_NOTIFIER_H

#include "queue/notifier_thread.h"

/* A handle's field, which is NULL until its descriptor is asked for. */
typedef struct notifier *_Atomic notifier_slot;

/* Makes the notifier if there is none. `has_news` is NULL for a handle that cannot receive. */
tandem_status notifier_descriptor(notifier_slot *own, queue *q, news_test has_news,
                                  uint32_t progress, int *descriptor, tandem_error *error);

tandem_status notifier_rearm(notifier_slot *own, uint32_t progress);

/* To precede all else that closes the handle. */
void notifier_close(notifier_slot *own);

#endif
