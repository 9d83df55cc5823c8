/* The public deque calls that need no operating system. */
#include "deque/deque.h"

enum {
    DEFAULT_THREADS = 256,
    MAX_THREADS = 65536,
    DEFAULT_BACKOFF_MIN_NS = 4000,
    DEFAULT_BACKOFF_MAX_NS = 64000
};

static uint32_t or_default(uint32_t value, uint32_t fallback) {
    return value != 0 ? value : fallback;
}

uint32_t deque_node_count(const tandem_deque_options *options) {
    if (options->capacity == 0 || options->capacity > TANDEM_DEQUE_MAX_CAPACITY ||
        options->threads > MAX_THREADS) {
        return 0;
    }
    /* The last term covers node 0 and a final part of a magazine. */
    return options->capacity + or_default(options->threads, DEFAULT_THREADS) * NODES_PER_THREAD +
           2 * MAGAZINE_NODES;
}

void deque_describe(tandem_deque *deque, const deque_engine *engine,
                    const tandem_deque_options *options, char *nodes, uint32_t node_count) {
    deque->engine = engine;
    deque->nodes = nodes;
    deque->capacity = options->capacity;
    deque->node_count = node_count;
    deque->nodes_issued = MAGAZINE_NODES;
    deque->first_delay.next_ns = or_default(options->backoff_min_ns, DEFAULT_BACKOFF_MIN_NS);
    deque->first_delay.max_ns = or_default(options->backoff_max_ns, DEFAULT_BACKOFF_MAX_NS);
}

static const deque_engine *lock_free_engine(tandem_engine engine) {
    if (engine == TANDEM_COMPACT) {
        return &compact_engine;
    }
    return engine == TANDEM_WIDE ? &wide_engine : NULL;
}

size_t tandem_deque_footprint(const tandem_deque_options *options) {
    const deque_engine *engine = lock_free_engine(options->engine);
    size_t node_count = deque_node_count(options);
    size_t node_bytes;
    if (engine == NULL || node_count == 0 ||
        __builtin_mul_overflow(node_count, engine->node_bytes, &node_bytes) ||
        node_bytes > SIZE_MAX / 2) {
        return 0;
    }
    return sizeof(tandem_deque) + node_bytes;
}

tandem_status tandem_deque_init(void *memory, size_t bytes, const tandem_deque_options *options,
                                tandem_deque **deque) {
    size_t needed = tandem_deque_footprint(options);
    if (needed == 0 || bytes < needed || memory == NULL ||
        (uintptr_t)memory % SHARING_DISTANCE != 0) {
        return TANDEM_INVALID;
    }
    const deque_engine *engine = lock_free_engine(options->engine);
    if (!engine->is_supported()) {
        return TANDEM_UNSUPPORTED;
    }
    *deque = memory;
    deque_describe(*deque, engine, options, (char *)(*deque + 1), deque_node_count(options));
    return TANDEM_OK;
}

static unsigned side_of(tandem_end end) {
    return end == TANDEM_FIRST ? LEFT : RIGHT;
}

tandem_status tandem_deque_offer(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end,
                                 uint64_t value) {
    if (LIKELY(cache != NULL)) {
        return deque->engine->offer(deque, cache, side_of(end), value);
    }
    return tandem_deque_offer_batch(deque, NULL, end, &value, 1) ? TANDEM_OK : TANDEM_FULL;
}

tandem_status tandem_deque_poll(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end,
                                uint64_t *value) {
    if (LIKELY(cache != NULL)) {
        return deque->engine->poll(deque, cache, side_of(end), value);
    }
    return tandem_deque_poll_batch(deque, NULL, end, value, 1) ? TANDEM_OK : TANDEM_EMPTY;
}

tandem_status tandem_deque_peek(tandem_deque *deque, tandem_end end, uint64_t *value) {
    return deque->engine->peek(deque, side_of(end), value);
}

/* Offers from `source`, or else polls into `target`, a run at a time. */
static size_t move_batch(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end,
                         const uint64_t *source, uint64_t *target, size_t count) {
    tandem_deque_cache for_this_call = {{0}};
    tandem_deque_cache *used_cache = cache != NULL ? cache : &for_this_call;
    size_t done = 0;
    while (done < count) {
        uint32_t run = count - done < RUN_NODES ? (uint32_t)(count - done) : RUN_NODES;
        run = source != NULL
                  ? deque->engine->offer_run(deque, used_cache, side_of(end), source + done, run)
                  : deque->engine->poll_run(deque, used_cache, side_of(end), target + done, run);
        if (run == 0) {
            break;
        }
        done += run;
    }
    if (cache == NULL) {
        deque->engine->flush(deque, used_cache);
    }
    return done;
}

size_t tandem_deque_offer_batch(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end,
                                const uint64_t *values, size_t count) {
    return move_batch(deque, cache, end, values, NULL, count);
}

size_t tandem_deque_poll_batch(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end,
                               uint64_t *values, size_t count) {
    return move_batch(deque, cache, end, NULL, values, count);
}

uint32_t tandem_deque_size(tandem_deque *deque) {
    return deque->engine->size(deque);
}

void tandem_deque_flush(tandem_deque *deque, tandem_deque_cache *cache) {
    if (cache != NULL) {
        deque->engine->flush(deque, cache);
    }
}
