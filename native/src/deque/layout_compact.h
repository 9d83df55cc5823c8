/* The 12-byte header and the 32-byte node of COMPACT and PAPER.
 *
 *   0        4                      8        12
 *   | left   | count:29 | status:3  | right  |
 *   |<------ left window ---------->|
 *            |<------- right window -------->|
 *
 * An operation swaps the window of its own side. Both windows hold the count, so a CAS on either
 * proves that all twelve bytes are unchanged. */
#ifndef TANDEM_LAYOUT_COMPACT_H
#define TANDEM_LAYOUT_COMPACT_H

#include "deque/deque.h"

typedef uint32_t control_word;
typedef uint32_t link_word;

typedef struct header {
    node_ref left;
    control_word control;
    node_ref right;
} header;

typedef struct node_link {
    _Alignas(8) link_word target;
    link_word count;
} node_link;

#include "deque/node.h"

_Static_assert(sizeof(header) == 12, "the header is the paper's");
_Static_assert(sizeof(node) == 32, "two nodes fill a cache line");

ALWAYS_INLINE bool layout_is_supported(void) {
    return cpu_has(CPU_CAS64_AT_ANY_OFFSET ? CPU_ATOMIC64 : CPU_ATOMIC128);
}

ALWAYS_INLINE control_word load_word(const control_word *address, cpu_order order) {
    return cpu_load32(address, order);
}

ALWAYS_INLINE void store_word(control_word *address, control_word value, cpu_order order) {
    cpu_store32(address, value, order);
}

/* Replaces the control word and one end, if the header is still as seen. Sequentially consistent:
 * it publishes the nodes that it adds, acquires those that it removes, and gives all operations one
 * order. */
ALWAYS_INLINE bool cas_header(header *h, const snapshot *seen, unsigned side, control_word control,
                              node_ref end) {
    uint64_t left_window = join_halves(seen->left, seen->control);
#if CPU_CAS64_AT_ANY_OFFSET
    /* Selected rather than branched on, because callers choose their side unpredictably. */
    uint64_t expected = side == LEFT ? left_window : join_halves(seen->control, seen->right);
    uint64_t window = side == LEFT ? join_halves(end, control) : join_halves(control, end);
    return cpu_cas64((char *)h + side * sizeof(node_ref), &expected, window, SEQ_CST);
#else
    /* The right window is misaligned, so swap the quadword around both. */
    cpu_pair expected = {left_window, join_halves(seen->right, 0)};
    cpu_pair whole = {join_halves(side == LEFT ? end : seen->left, control),
                      join_halves(side == LEFT ? seen->right : end, 0)};
    return cpu_cas128(h, &expected, whole, SEQ_CST);
#endif
}

ALWAYS_INLINE bool cas_link(node_link *l, node_link seen, node_ref target, cpu_order order) {
    uint64_t expected = join_halves(seen.target, seen.count);
    return cpu_cas64(l, &expected, join_halves(target, seen.count + 1), order);
}

#endif
