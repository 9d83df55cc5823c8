/* COMPACT: the lock-free algorithm on the paper's 12-byte header. */
#include "deque/layout_compact.h"

#include "deque/lock_free.h"

const deque_engine compact_engine = LOCK_FREE_ENGINE;
