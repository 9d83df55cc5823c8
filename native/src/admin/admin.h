/* Inspection of a queue of any kind. */
#ifndef TANDEM_ADMIN_H
#define TANDEM_ADMIN_H

#include "topic/topic.h"

/* Reads the statistics, and reports any senders, groups and holders that the queue has. */
tandem_status survey_queue(queue *q, tandem_queue_stats *stats, surveyor s);
tandem_status survey_by_name(const char *name, uint32_t flags, tandem_queue_stats *stats,
                             surveyor s, tandem_error *error);

#endif
