/* Telling a process from those that were forked from it. */
#ifndef TANDEM_QUEUE_PROCESS_H
#define TANDEM_QUEUE_PROCESS_H

#include <stdint.h>

/* A number that differs from that of every ancestor. A process id alone would not: a child in a new
 * PID namespace can have its parent's, and any can have a dead grandparent's. Its lower half is
 * the id. */
uint64_t process_mark(void);

#endif
