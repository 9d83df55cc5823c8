/* A node, and a thread's copy of the header. Included by a layout, which supplies the word sizes.
 *
 * Threads with stale snapshots read nodes that others are reusing, so every access is atomic.
 * IN_ARENA keeps such reads harmless. */
#ifndef TANDEM_NODE_H
#define TANDEM_NODE_H

typedef struct node {
    node_link toward[2]; /* by side; the outward link of an end node means nothing */
    uint64_t value;
    /* One more than the left neighbour's position, so the two ends give the size with no counter to
     * update. */
    uint32_t position;
    /* While free: the next free node. At a pushed end: the innermost node of that push. */
    node_ref chain;
} node;

typedef struct snapshot {
    control_word control;
    node_ref left;
    node_ref right;
} snapshot;

ALWAYS_INLINE node *node_at(const tandem_deque *deque, node_ref ref) {
#if UINTPTR_MAX == UINT32_MAX
    return ref == NO_NODE ? (node *)deque->nodes : (node *)ref;
#else
    return (node *)deque->nodes + ref;
#endif
}

ALWAYS_INLINE node_ref ref_of_index(const tandem_deque *deque, uint32_t index) {
#if UINTPTR_MAX == UINT32_MAX
    return (node_ref)((node *)deque->nodes + index);
#else
    (void)deque;
    return index;
#endif
}

ALWAYS_INLINE uint32_t index_of_ref(const tandem_deque *deque, node_ref ref) {
    return (uint32_t)(node_at(deque, ref) - (node *)deque->nodes);
}

#endif
