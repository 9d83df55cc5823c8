/* WIDE: the 16-byte header, and a 48-byte node whose links carry 64-bit counts. */
#ifndef TANDEM_LAYOUT_WIDE_H
#define TANDEM_LAYOUT_WIDE_H

#include "deque/deque.h"
#include "deque/header_wide.h"

typedef uint64_t control_word;
typedef uint64_t link_word;
typedef wide_header header;

typedef struct node_link {
    _Alignas(16) link_word target;
    link_word count;
} node_link;

#include "deque/node.h"

_Static_assert(sizeof(header) == 16, "one CAS covers the header");
_Static_assert(sizeof(node) == 48, "the documented cost of an element");

ALWAYS_INLINE bool layout_is_supported(void) {
    return cpu_has(CPU_ATOMIC128);
}

ALWAYS_INLINE control_word load_word(const control_word *address, cpu_order order) {
    return cpu_load64(address, order);
}

ALWAYS_INLINE void store_word(control_word *address, control_word value, cpu_order order) {
    cpu_store64(address, value, order);
}

/* Replaces the control word and one end, if the header is still as seen. */
ALWAYS_INLINE bool cas_header(header *h, const snapshot *seen, unsigned side, control_word control,
                              node_ref end) {
    header next = {side == LEFT ? end : seen->left, side == LEFT ? seen->right : end, control};
    return cas_wide_header(h, (header){seen->left, seen->right, seen->control}, next);
}

ALWAYS_INLINE bool cas_link(node_link *l, node_link seen, node_ref target, cpu_order order) {
    cpu_pair expected = {seen.target, seen.count};
    return cpu_cas128(l, &expected, (cpu_pair){target, seen.count + 1}, order);
}

#endif
