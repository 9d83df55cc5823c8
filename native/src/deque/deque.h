/* What the engines share: the descriptor, the header's states, and the table of operations.
 *
 * A deque's memory is its descriptor, then its nodes. Node 0 is never an element: it represents "no
 * node", so that a thread with a stale snapshot can follow any link without a check. */
#ifndef TANDEM_DEQUE_INTERNAL_H
#define TANDEM_DEQUE_INTERNAL_H

#include "atomic/backoff.h"
#include "atomic/test_point.h"
#include "tandem/deque.h"

/* Names a node: its index, or in a 32-bit process its address. */
typedef uint32_t node_ref;
#define NO_NODE 0U

enum {
    LEFT = TANDEM_FIRST,
    RIGHT = TANDEM_LAST
};

typedef enum deque_status {
    EMPTY = 0,
    STABLE = 1,
    PUSHED = 2, /* + side: that end's neighbour may not link to it yet */
    ONLY = 4,   /* + side: one element, held in that end; the other end means nothing */
    FIRST = 6   /* PAPER alone: a thread is filling the resident node */
} deque_status;

enum {
    STATUS_BITS = 3,
    STATUS_MASK = (1 << STATUS_BITS) - 1,
    MAGAZINE_NODES = 32, /* free nodes move between a cache and the pool this many at a time */
    RUN_NODES = 64,      /* the most elements that one CAS adds or removes */
    NODES_PER_THREAD = 2 * MAGAZINE_NODES + RUN_NODES
};

/* Where a copy of all the elements goes. `store` gets them a piece at a time, the pieces in any
 * order; `index` is the position of a piece's first element, counted from the left. */
typedef struct deque_copy {
    void (*store)(void *context, uint32_t index, const uint64_t *values, uint32_t count);
    void *context;
    uint32_t room;
} deque_copy;

/* How a single try ended. NativeDeques.java has the same numbers. */
typedef enum try_outcome {
    TRY_DONE = 0,
    TRY_REFUSED = 1, /* full, or empty */
    TRY_LOST = 2,    /* to a contender */
    TRY_DECLINED = 3 /* the cache would have to use the free stack, which can take long */
} try_outcome;

typedef struct deque_engine {
    tandem_status (*offer)(tandem_deque *, tandem_deque_cache *, unsigned side, uint64_t value);
    tandem_status (*poll)(tandem_deque *, tandem_deque_cache *, unsigned side, uint64_t *value);
    tandem_status (*peek)(tandem_deque *, unsigned side, uint64_t *value);
    /* One try, in a bounded number of steps and with no back-off. PAPER has none. */
    try_outcome (*try_offer)(tandem_deque *, tandem_deque_cache *, unsigned side, uint64_t value);
    try_outcome (*try_poll)(tandem_deque *, tandem_deque_cache *, unsigned side, uint64_t *value);
    /* These move between 1 and `count` <= RUN_NODES elements at once; 0 means full or empty. */
    uint32_t (*offer_run)(tandem_deque *, tandem_deque_cache *, unsigned side,
                          const uint64_t *values, uint32_t count);
    uint32_t (*poll_run)(tandem_deque *, tandem_deque_cache *, unsigned side, uint64_t *values,
                         uint32_t count);
    uint32_t (*size)(tandem_deque *);
    /* One try at a copy of the deque as it was at one moment. False if it changed meanwhile.
     * Otherwise `*size` is its size, and nothing was stored if that is more than the room. */
    bool (*copy)(tandem_deque *, const deque_copy *target, uint32_t *size);
    void (*flush)(tandem_deque *, tandem_deque_cache *);
    /* Starts every ABA count `steps` short of its wrap. Only for a deque not yet in use. */
    void (*age)(tandem_deque *, uint32_t steps);
    bool (*is_supported)(void);
    size_t node_bytes;
} deque_engine;

extern const deque_engine compact_engine;
extern const deque_engine wide_engine;

/* The invariants of the lock-free engines: COMPACT, WIDE and JAVA.
 *
 * COUNTED:        every header CAS adds one to the header's count. So if a header CAS or
 *                 is_current finds the count unchanged, all that was read since then was current.
 * ONE_GAP:        at most one link between the two ends is missing: while the status is PUSHED, the
 *                 one from the old end outward. The next operation to change the header repairs
 *                 that link first.
 * REPAIR_COUNTED: the repair adds one to the link's own count, which is kept when its node is
 *                 reused. So the CAS of a helper that comes late fails.
 * ONE_OWNER:      a node is in the deque, in a cache, in the free stack, or owned by one call.
 *                 Apart from that repair, only the thread that owns it writes to it.
 * IN_ARENA:       a field that names a node never holds anything else. So a walk from a stale
 *                 snapshot reads meaningless values, but stays in the deque's memory.
 * Not guaranteed: that an end's outward link means anything, or that a node stays unchanged, or
 *                 in the deque, while a thread reads it. */
struct tandem_deque {
    /* Read by every call, and written only to close. */
    const deque_engine *engine;
    char *nodes;
    size_t mapped_bytes; /* 0 if the caller owns the memory */
    uint32_t capacity;
    uint32_t node_count;
    backoff first_delay;
    uint32_t closed; /* the nodes may have been zeroed: retries give up */
    struct paper_memory *paper;

    _Alignas(SHARING_DISTANCE) uint64_t header[2]; /* the engine's layout file draws it */

    _Alignas(SHARING_DISTANCE) uint64_t free_top; /* count:32 | first node of the top magazine:32 */
    uint32_t nodes_issued; /* nodes from this index up have never been used */
};

/* Checks the options and counts the nodes that they need; 0 if they are invalid. */
uint32_t deque_node_count(const tandem_deque_options *options);

void deque_describe(tandem_deque *deque, const deque_engine *engine,
                    const tandem_deque_options *options, char *nodes, uint32_t node_count);

/* Waits after a lost race. False if the deque has been closed and the call should give up. */
static inline bool retry_later(const tandem_deque *deque, backoff *delay) {
    back_off(delay);
    /* Relaxed: the flag only ends a loop, and the caller discards the result. */
    return !cpu_load32(&deque->closed, RELAXED);
}

#endif
