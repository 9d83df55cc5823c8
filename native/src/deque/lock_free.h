/* The lock-free algorithm of COMPACT and WIDE. Include a layout first.
 *
 * It departs from the paper in two ways. There is no resident node and no FIRST, which is a lock:
 * a push on EMPTY sets ONLY + side, since a window can set only one end. And a push leaves the
 * status at PUSHED, for the next operation to finish, which saves the CAS back to STABLE.
 *
 * A push or pop takes effect at its header CAS. "Empty" takes effect when the status is read, and
 * "full" when the snapshot is found current. */
#ifndef TANDEM_LOCK_FREE_H
#define TANDEM_LOCK_FREE_H

#include "deque/steps.h"

#include "deque/node_cache.h"

#define STALE UINT32_MAX

/* Tries to push the owned nodes run[0..count), innermost first. Returns how many of them it pushed,
 * 0 if the deque is full, or STALE. */
ALWAYS_INLINE uint32_t try_push(tandem_deque *deque, unsigned side, const node_ref *run,
                                uint32_t count) {
    snapshot seen = read_header(deque);
    if (UNLIKELY(status_of(&seen) == EMPTY)) {
        return header_cas(deque, &seen, side, ONLY + side, run[0]) ? 1 : STALE;
    }
    node_ref old_end = end_of(&seen, side);
    uint32_t room = deque->capacity - size_of(deque, &seen);
    if (UNLIKELY(room == 0)) {
        return is_current(deque, &seen) ? 0 : STALE;
    }
    if (UNLIKELY(status_of(&seen) == ONLY + side)) {
        /* The push will overwrite the one end that names the element, so copy it to the other. */
        if (!header_cas(deque, &seen, !side, STABLE, old_end)) {
            return STALE;
        }
        seen = (snapshot){next_control(&seen, STABLE), old_end, old_end};
    } else if (!finish_push(deque, &seen)) {
        return STALE;
    }

    count = count < room ? count : room;
    uint32_t position = position_at(deque, old_end);
    for (uint32_t i = 0; i < count; i++) {
        position += step_toward(side);
        cpu_store32(&node_at(deque, run[i])->position, position, RELAXED);
    }
    set_neighbour(node_at(deque, run[0]), !side, old_end);
    cpu_store32(&node_at(deque, run[count - 1])->chain, run[0], RELAXED);
    return header_cas(deque, &seen, side, PUSHED + side, run[count - 1]) ? count : STALE;
}

/* Tries to pop up to `count` nodes into `run`. Returns how many, 0 if empty, or STALE. */
ALWAYS_INLINE uint32_t try_pop(tandem_deque *deque, unsigned side, node_ref *run, uint32_t count) {
    snapshot seen = read_header(deque);
    if (status_of(&seen) == EMPTY) {
        return 0;
    }
    if (!finish_push(deque, &seen)) {
        return STALE;
    }
    node_ref far_end = end_of(&seen, !side);
    node_ref ref = end_of(&seen, side);
    for (uint32_t i = 0; i < count; i++) {
        run[i] = ref;
        if (ref == far_end) {
            return header_cas(deque, &seen, side, EMPTY, ref) ? i + 1 : STALE;
        }
        ref = neighbour(node_at(deque, ref), !side);
    }
    return header_cas(deque, &seen, side, STABLE, ref) ? count : STALE;
}

/* Puts values into free nodes, linked to each other. Returns how many nodes there were. */
ALWAYS_INLINE uint32_t fill_run(tandem_deque *deque, node_cache *cache, unsigned side,
                                const uint64_t *values, node_ref *run, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        run[i] = take_node(deque, cache);
        if (UNLIKELY(run[i] == NO_NODE)) {
            return i;
        }
        node *n = node_at(deque, run[i]);
        cpu_store64(&n->value, values[i], RELAXED);
        if (i > 0) {
            set_neighbour(n, !side, run[i - 1]);
            set_neighbour(node_at(deque, run[i - 1]), side, run[i]);
        }
    }
    return count;
}

ALWAYS_INLINE uint32_t push(tandem_deque *deque, node_cache *cache, unsigned side,
                            const uint64_t *values, node_ref *run, uint32_t count) {
    backoff delay = deque->first_delay;
    uint32_t filled;
    while (UNLIKELY((filled = fill_run(deque, cache, side, values, run, count)) == 0)) {
        if (!retry_later(deque, &delay)) {
            return 0;
        }
    }
    uint32_t pushed;
    while (UNLIKELY((pushed = try_push(deque, side, run, filled)) == STALE)) {
        if (!retry_later(deque, &delay)) {
            return 0;
        }
    }
    while (UNLIKELY(filled > pushed)) {
        free_node(deque, cache, run[--filled]);
    }
    return pushed;
}

ALWAYS_INLINE uint32_t pop(tandem_deque *deque, node_cache *cache, unsigned side, uint64_t *values,
                           node_ref *run, uint32_t count) {
    backoff delay = deque->first_delay;
    uint32_t popped;
    while (UNLIKELY((popped = try_pop(deque, side, run, count)) == STALE)) {
        if (!retry_later(deque, &delay)) {
            return 0;
        }
        /* Any operation at the other end makes a long walk fail, so halve it after each failure. */
        count = (count + 1) / 2;
    }
    before_reusing_nodes();
    for (uint32_t i = 0; i < popped; i++) {
        values[i] = cpu_load64(&node_at(deque, run[i])->value, RELAXED);
        free_node(deque, cache, run[i]);
    }
    return popped;
}

static tandem_status offer_one(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                               uint64_t value) {
    node_ref ref;
    return push(deque, (node_cache *)cache, side, &value, &ref, 1) ? TANDEM_OK : TANDEM_FULL;
}

static tandem_status poll_one(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                              uint64_t *value) {
    node_ref ref;
    return pop(deque, (node_cache *)cache, side, value, &ref, 1) ? TANDEM_OK : TANDEM_EMPTY;
}

ALWAYS_INLINE try_outcome outcome_of(uint32_t moved) {
    return moved == STALE ? TRY_LOST : moved == 0 ? TRY_REFUSED : TRY_DONE;
}

static try_outcome try_offer_one(tandem_deque *deque, tandem_deque_cache *opaque, unsigned side,
                                 uint64_t value) {
    node_cache *cache = (node_cache *)opaque;
    if (UNLIKELY(!has_node(cache))) {
        return TRY_DECLINED;
    }
    node_ref ref = take_cached_node(deque, cache);
    cpu_store64(&node_at(deque, ref)->value, value, RELAXED);
    uint32_t pushed = try_push(deque, side, &ref, 1);
    if (UNLIKELY(pushed != 1)) {
        cache_node(deque, cache, ref);
    }
    return outcome_of(pushed);
}

static try_outcome try_poll_one(tandem_deque *deque, tandem_deque_cache *opaque, unsigned side,
                                uint64_t *value) {
    node_cache *cache = (node_cache *)opaque;
    if (UNLIKELY(!has_room(cache))) {
        return TRY_DECLINED;
    }
    node_ref ref;
    uint32_t popped = try_pop(deque, side, &ref, 1);
    if (LIKELY(popped == 1)) {
        before_reusing_nodes();
        *value = cpu_load64(&node_at(deque, ref)->value, RELAXED);
        cache_node(deque, cache, ref);
    }
    return outcome_of(popped);
}

static uint32_t offer_run(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                          const uint64_t *values, uint32_t count) {
    node_ref run[RUN_NODES];
    return push(deque, (node_cache *)cache, side, values, run, count);
}

static uint32_t poll_run(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                         uint64_t *values, uint32_t count) {
    node_ref run[RUN_NODES];
    return pop(deque, (node_cache *)cache, side, values, run, count);
}

#define LOCK_FREE_ENGINE                                                                           \
    {                                                                                              \
        .offer = offer_one, .poll = poll_one, .try_offer = try_offer_one,                          \
        .try_poll = try_poll_one, .peek = read_end, .offer_run = offer_run, .poll_run = poll_run,  \
        .size = read_size, .copy = try_copy, .flush = flush_cache, .age = age_counts,              \
        .is_supported = layout_is_supported, .node_bytes = sizeof(node)                            \
    }

#endif
