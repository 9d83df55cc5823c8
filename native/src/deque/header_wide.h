/* The 16-byte header of WIDE, which the FIFO uses too.
 *
 *   0        4        8                        16
 *   | left   | right  | count:61 | status:3    |
 */
#ifndef TANDEM_HEADER_WIDE_H
#define TANDEM_HEADER_WIDE_H

#include "arch/arch.h"

typedef struct wide_header {
    _Alignas(16) uint32_t left;
    uint32_t right;
    uint64_t control;
} wide_header;

ALWAYS_INLINE bool cas_wide_header(wide_header *h, wide_header seen, wide_header next) {
    cpu_pair expected = {join_halves(seen.left, seen.right), seen.control};
    cpu_pair whole = {join_halves(next.left, next.right), next.control};
    /* Sequentially consistent: it publishes the nodes that it adds, acquires those that it removes,
     * and must precede the caller's check for waiters. */
    return cpu_cas128(h, &expected, whole, SEQ_CST);
}

#endif
