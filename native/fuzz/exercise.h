#ifndef TANDEM_EXERCISE_H
#define TANDEM_EXERCISE_H

#include <stdbool.h>
#include <stdint.h>

#include "tandem/topic.h"

/* Checks, stats and opens the file, makes one call for each four bits of `calls`, and receives
 * until nothing comes. It aborts if that never happens, or if a call fails on a file that
 * `is_intact`. A topic may come with a watcher that was opened before the damage. */
void exercise(tandem_queue_kind kind, uint32_t calls, bool is_intact, tandem_topic *early_watcher);

#endif
