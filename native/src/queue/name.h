/* From a queue's name to its file. */
#ifndef TANDEM_QUEUE_NAME_H
#define TANDEM_QUEUE_NAME_H

#include <limits.h>

#include "queue/error.h"

typedef struct location {
    char folder[PATH_MAX];
    char path[PATH_MAX];
} location;

/* Checks the task's name and locates it. Unless TANDEM_MUST_EXIST or TANDEM_PATH is among the
 * flags, it makes the folder if that is missing. */
tandem_status locate(const task *t, uint32_t flags, location *where);

bool has_control_character(const char *name);

#endif
