/* Closing a deque that other threads may still be inside, as Java's close must. */
#ifndef TANDEM_DEQUE_LIFECYCLE_H
#define TANDEM_DEQUE_LIFECYCLE_H

#include "deque/deque.h"

/* Gives the nodes' pages back but keeps the addresses until tandem_deque_destroy. Calls that race
 * with this or follow it end without faulting, and their results mean nothing. */
void deque_close(tandem_deque *deque);

#endif
