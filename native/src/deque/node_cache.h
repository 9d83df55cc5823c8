/* Free nodes for the lock-free engines. Include steps.h first.
 *
 * A thread takes and frees nodes in a cache of its own, with no atomic update. The cache exchanges
 * whole magazines (lists of up to MAGAZINE_NODES free nodes) with the shared stack. It keeps a full
 * one in reserve, so that a thread that alternately takes and frees a node does not use the stack
 * on every call. A magazine is linked through `chain`; on the stack, its first node's `position` is
 * its length. */
#ifndef TANDEM_NODE_CACHE_H
#define TANDEM_NODE_CACHE_H

#include "deque/free_stack.h"

typedef struct __attribute__((may_alias)) node_cache {
    node_ref current;
    uint32_t current_length;
    node_ref reserve;
} node_cache;

_Static_assert(sizeof(node_cache) <= sizeof(tandem_deque_cache), "the public type has room");

static inline void give_magazine(tandem_deque *deque, node_ref first, uint32_t length) {
    if (first != NO_NODE) {
        cpu_store32(&node_at(deque, first)->position, length, RELAXED);
        push_free(deque, first, first);
    }
}

/* Makes a magazine of nodes that have never been used, in address order. */
static inline void take_fresh_magazine(tandem_deque *deque, node_cache *cache) {
    /* Relaxed: the counter divides up untouched memory and publishes nothing. */
    uint32_t first = cpu_load32(&deque->nodes_issued, RELAXED);
    do {
        if (deque->node_count - first < MAGAZINE_NODES) {
            return;
        }
    } while (!cpu_cas32(&deque->nodes_issued, &first, first + MAGAZINE_NODES, RELAXED));
    for (uint32_t index = first + MAGAZINE_NODES; index-- > first;) {
        node_ref ref = ref_of_index(deque, index);
        cpu_store32(&node_at(deque, ref)->chain, cache->current, RELAXED);
        cache->current = ref;
    }
    cache->current_length = MAGAZINE_NODES;
}

static __attribute__((noinline)) void refill(tandem_deque *deque, node_cache *cache) {
    if (cache->reserve != NO_NODE) {
        *cache = (node_cache){cache->reserve, MAGAZINE_NODES, NO_NODE};
        return;
    }
    cache->current = pop_free(deque);
    if (cache->current != NO_NODE) {
        cache->current_length = position_at(deque, cache->current);
    } else {
        take_fresh_magazine(deque, cache);
    }
}

ALWAYS_INLINE bool has_node(const node_cache *cache) {
    return cache->current != NO_NODE;
}

ALWAYS_INLINE bool has_room(const node_cache *cache) {
    return cache->current_length < MAGAZINE_NODES;
}

ALWAYS_INLINE node_ref take_cached_node(tandem_deque *deque, node_cache *cache) {
    node_ref ref = cache->current;
    cache->current = cpu_load32(&node_at(deque, ref)->chain, RELAXED);
    cache->current_length--;
    return ref;
}

ALWAYS_INLINE void cache_node(tandem_deque *deque, node_cache *cache, node_ref ref) {
    cpu_store32(&node_at(deque, ref)->chain, cache->current, RELAXED);
    cache->current = ref;
    cache->current_length++;
}

/* NO_NODE only if more threads than were provided for are holding all the spare nodes. */
ALWAYS_INLINE node_ref take_node(tandem_deque *deque, node_cache *cache) {
    if (UNLIKELY(!has_node(cache))) {
        refill(deque, cache);
        if (!has_node(cache)) {
            return NO_NODE;
        }
    }
    return take_cached_node(deque, cache);
}

ALWAYS_INLINE void free_node(tandem_deque *deque, node_cache *cache, node_ref ref) {
    if (UNLIKELY(!has_room(cache))) {
        give_magazine(deque, cache->reserve, MAGAZINE_NODES);
        *cache = (node_cache){NO_NODE, 0, cache->current};
    }
    cache_node(deque, cache, ref);
}

static void flush_cache(tandem_deque *deque, tandem_deque_cache *opaque) {
    node_cache *cache = (node_cache *)opaque;
    give_magazine(deque, cache->reserve, MAGAZINE_NODES);
    give_magazine(deque, cache->current, cache->current_length);
    *cache = (node_cache){NO_NODE, 0, NO_NODE};
}

#endif
