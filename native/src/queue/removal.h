/* Whether the name that a queue was opened by still leads to its file. */
#ifndef TANDEM_QUEUE_REMOVAL_H
#define TANDEM_QUEUE_REMOVAL_H

#include <stdbool.h>

typedef struct name_watch name_watch;

/* Remembers a path and, if it is relative, the working folder. NULL if there is no memory. */
name_watch *name_watch_create(const char *path);
void name_watch_destroy(name_watch *watch);

/* Any thread may call it. It asks the kernel, unless that has been done too often of late, and then
 * repeats the last answer. */
bool name_watch_is_removed(name_watch *watch, int file);

#endif
