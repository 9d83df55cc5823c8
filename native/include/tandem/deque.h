/* A bounded deque of 64-bit values for the threads of one process.
 *
 * Threads:  any number may call at once, each with a cache of its own or none. Only init, create
 *           and destroy need the deque to themselves. A child of fork may destroy its copy. Its
 *           PAPER deques give no memory back until it creates one of its own.
 * Ordering: linearizable. What a thread wrote before offering a value is visible to the thread that
 *           polls or peeks it.
 * Progress: COMPACT and WIDE are lock-free as long as `threads` is not exceeded. PAPER blocks while
 *           a thread is stopped in the middle of a push on an empty deque.
 * Errors:   only those listed. Pointers are not checked, and only a cache may be NULL.
 *
 * With tandem_deque_init, the caller owns the memory and nothing needs a C library. */
#ifndef TANDEM_DEQUE_H
#define TANDEM_DEQUE_H

#include <stddef.h>
#include <stdint.h>

#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_DEQUE_MAX_CAPACITY 2000000000U

typedef struct tandem_deque tandem_deque;

typedef enum tandem_engine {
    TANDEM_COMPACT = 0, /* a 12-byte header with a 29-bit count; 32 bytes an element */
    TANDEM_WIDE = 1,    /* a 16-byte header with a 61-bit count; 48 bytes an element */
    TANDEM_PAPER = 2    /* the published algorithm, which gives memory back to the system */
} tandem_engine;

typedef enum tandem_end {
    TANDEM_FIRST = 0,
    TANDEM_LAST = 1
} tandem_end;

/* A field left zero takes its default; only `capacity` has none. */
typedef struct tandem_deque_options {
    tandem_engine engine;
    uint32_t capacity;
    /* How many caches, plus calls without a cache, may exist at once: 256 by default, 65,536 at
     * most. Each costs 128 spare nodes. Beyond it, an offer may wait for another call to end. */
    uint32_t threads;
    /* The first and the longest delay after a lost race. */
    uint32_t backoff_min_ns;
    uint32_t backoff_max_ns;
} tandem_deque_options;

/* One thread's cache of free nodes for one deque, which saves two atomic instructions a call. Zero
 * it before use, and flush it when the thread is done. Every call also accepts NULL. */
typedef struct tandem_deque_cache {
    uint32_t private_words[4];
} tandem_deque_cache;

/* The bytes that tandem_deque_init needs, or 0 for PAPER and for invalid options. */
TANDEM_API size_t tandem_deque_footprint(const tandem_deque_options *options);

/* Makes a COMPACT or WIDE deque in zeroed memory that is aligned to 128 bytes. It needs no
 * destruction. Errors: TANDEM_INVALID, TANDEM_UNSUPPORTED. */
TANDEM_API tandem_status tandem_deque_init(void *memory, size_t bytes,
                                           const tandem_deque_options *options,
                                           tandem_deque **deque);

/* Makes a deque in memory from the system, which supplies pages as they are first used.
 * Errors: TANDEM_INVALID, TANDEM_UNSUPPORTED, TANDEM_NO_SPACE. */
TANDEM_API tandem_status tandem_deque_create(const tandem_deque_options *options,
                                             tandem_deque **deque);
/* Frees a deque from tandem_deque_create. Does nothing to NULL. */
TANDEM_API void tandem_deque_destroy(tandem_deque *deque);

/* Adds a value at that end. TANDEM_FULL when the deque holds exactly its capacity. */
TANDEM_API tandem_status tandem_deque_offer(tandem_deque *deque, tandem_deque_cache *cache,
                                            tandem_end end, uint64_t value);
/* Removes the value at that end into `*value`, or returns TANDEM_EMPTY. */
TANDEM_API tandem_status tandem_deque_poll(tandem_deque *deque, tandem_deque_cache *cache,
                                           tandem_end end, uint64_t *value);
/* Copies the value at that end into `*value`, or returns TANDEM_EMPTY. */
TANDEM_API tandem_status tandem_deque_peek(tandem_deque *deque, tandem_end end, uint64_t *value);

/* These act like `count` single calls that stop at the first full or empty, and return how many
 * succeeded. Other threads' calls may fall between them. */
TANDEM_API size_t tandem_deque_offer_batch(tandem_deque *deque, tandem_deque_cache *cache,
                                           tandem_end end, const uint64_t *values, size_t count);
TANDEM_API size_t tandem_deque_poll_batch(tandem_deque *deque, tandem_deque_cache *cache,
                                          tandem_end end, uint64_t *values, size_t count);

/* The exact number of elements, in constant time. */
TANDEM_API uint32_t tandem_deque_size(tandem_deque *deque);

/* Gives the cache's nodes back to the deque. The cache may be used again. */
TANDEM_API void tandem_deque_flush(tandem_deque *deque, tandem_deque_cache *cache);

#ifdef __cplusplus
}
#endif
#endif
