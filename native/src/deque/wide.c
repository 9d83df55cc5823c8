/* WIDE: the lock-free algorithm with counts too long to wrap. */
#include "deque/layout_wide.h"

#include "deque/lock_free.h"

const deque_engine wide_engine = LOCK_FREE_ENGINE;
