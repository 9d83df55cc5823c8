/* Whether the name that a queue was opened by still leads to its file. */
#ifndef TANDEM_QUEUE_REMOVAL_H
#define TANDEM_QUEUE_REMOVAL_H

#include <stdbool.h>

typedef struct name_watch name_watch;

/* Remembers a path and, if it is relative, the working folder. NULL if there is no memory. */
name_watch *name_watch_create(const char *path);
name_watch *name_watch_copy(const name_watch *original);
void name_watch_destroy(name_watch *watch);
const char *name_watch_path(const name_watch *watch);

/* Opens the path for reading and writing, or returns -1 with errno set. That is ENOENT if the path
 * no longer leads to `file`. */
int name_watch_reopen(const name_watch *watch, int file);

/* Any thread may call it. It asks the kernel, unless that has been done too often of late, and then
 * repeats the last answer. */
bool name_watch_is_removed(name_watch *watch, int file);

#endif
