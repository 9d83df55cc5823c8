/* The shared free list: Treiber's stack, with a count against ABA. Include steps.h first.
 *
 * An entry is a node, linked to the entry below it through its left link. */
#ifndef TANDEM_FREE_STACK_H
#define TANDEM_FREE_STACK_H

ALWAYS_INLINE uint64_t next_top(uint64_t top, node_ref entry) {
    return (top | UINT32_MAX) + 1 + entry;
}

/* Pushes the entries from `first` down to `last`, which are already linked. */
static inline void push_free(tandem_deque *deque, node_ref first, node_ref last) {
    uint64_t top = cpu_load64(&deque->free_top, RELAXED);
    do {
        set_neighbour(node_at(deque, last), LEFT, (node_ref)top);
        /* Release: the next owner must see the links. */
    } while (!cpu_cas64(&deque->free_top, &top, next_top(top, first), RELEASE));
}

static inline node_ref pop_free(tandem_deque *deque) {
    /* Acquire, here and on a failed CAS, to see the top entry's link as it was pushed. The CAS also
     * releases, which keeps our load of that link before it. */
    uint64_t top = cpu_load64(&deque->free_top, ACQUIRE);
    while ((node_ref)top != NO_NODE) {
        node_ref below = neighbour(node_at(deque, (node_ref)top), LEFT);
        TEST_POINT("deque.before_pop_free");
        if (cpu_cas64(&deque->free_top, &top, next_top(top, below), ACQ_REL)) {
            break;
        }
    }
    return (node_ref)top;
}

#endif
