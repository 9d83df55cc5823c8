/* Inspection of a queue of any kind. */
#ifndef TANDEM_ADMIN_H
#define TANDEM_ADMIN_H

#include "topic/topic.h"

/* Reads the statistics, and reports any senders, groups and holders that the queue has. */
tandem_status inspect_queue(queue *q, tandem_queue_stats *stats, stats_visitor s);
tandem_status inspect_named_queue(const char *name, uint32_t flags, tandem_queue_stats *stats,
                                  stats_visitor s, tandem_error *error);

#endif
