/* Atomic operations on 32, 64 and 128 bits, each made of the CPU's own instructions.
 *
 * Threads:  any, in any process that maps the memory. Nothing here needs a C library.
 * Ordering: as in C11. An order that C11 forbids for an operation counts as TANDEM_SEQ_CST. A
 *           failed comparison is a load with the acquire part of the order.
 * Progress: lock-free.
 * Errors:   32- and 64-bit addresses must be aligned to their size, which is not checked. The
 *           128-bit calls return TANDEM_INVALID for an address that is not a multiple of 16, and
 *           TANDEM_UNSUPPORTED on a CPU without TANDEM_CPU_ATOMIC128. */
#ifndef TANDEM_ATOMIC_H
#define TANDEM_ATOMIC_H

#include <stdbool.h>
#include <stdint.h>

#include "tandem/status.h"

/* 32-bit PowerPC cannot reserve 64 bits, so the 64-bit calls do not exist there. */
#if defined(__powerpc__) && !defined(__powerpc64__)
#define TANDEM_HAS_ATOMIC64 0
#else
#define TANDEM_HAS_ATOMIC64 1
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum tandem_order {
    TANDEM_RELAXED = 0,
    TANDEM_ACQUIRE = 1,
    TANDEM_RELEASE = 2,
    TANDEM_ACQ_REL = 3,
    TANDEM_SEQ_CST = 4
} tandem_order;

/* `low` is the word at the lower address, whatever the byte order. */
typedef struct tandem_pair {
    uint64_t low;
    uint64_t high;
} tandem_pair;

typedef enum tandem_cpu_feature {
    TANDEM_CPU_ATOMIC64 = 1,
    TANDEM_CPU_ATOMIC128 = 2
} tandem_cpu_feature;

/* Whether the running CPU has the feature. */
TANDEM_API bool tandem_cpu_has(tandem_cpu_feature feature);
/* The architecture, such as "x86-64". */
TANDEM_API const char *tandem_cpu_name(void);
/* The atomic instructions in use on the running CPU, such as "CMPXCHG CMPXCHG16B". */
TANDEM_API const char *tandem_cpu_instructions(void);
/* Tells the CPU that the caller is spinning. */
TANDEM_API void tandem_cpu_pause(void);

/* Orders the calling thread's accesses to all memory, as atomic_thread_fence does. */
TANDEM_API void tandem_atomic_fence(tandem_order order);

/* exchange, fetch_add and compare_and_exchange return the value that they found, and fetch_add
 * wraps around. compare_and_set returns whether it found `expected`, and so replaced it. */
TANDEM_API uint32_t tandem_atomic_load32(const uint32_t *address, tandem_order order);
TANDEM_API void tandem_atomic_store32(uint32_t *address, uint32_t value, tandem_order order);
TANDEM_API uint32_t tandem_atomic_exchange32(uint32_t *address, uint32_t value, tandem_order order);
TANDEM_API uint32_t tandem_atomic_fetch_add32(uint32_t *address, uint32_t delta,
                                              tandem_order order);
TANDEM_API bool tandem_atomic_compare_and_set32(uint32_t *address, uint32_t expected,
                                                uint32_t value, tandem_order order);
TANDEM_API uint32_t tandem_atomic_compare_and_exchange32(uint32_t *address, uint32_t expected,
                                                         uint32_t value, tandem_order order);
/* A single attempt: on PowerPC, one load-reserved and at most one store-conditional. It may fail
 * although `expected` is there, and has then written nothing. Call it in a loop. */
TANDEM_API bool tandem_atomic_weak_compare_and_set32(uint32_t *address, uint32_t expected,
                                                     uint32_t value, tandem_order order);

#if TANDEM_HAS_ATOMIC64
/* The same for 64 bits. On x86-32 a uint64_t may be aligned to only 4 bytes: declare these operands
 * _Alignas(8). */
TANDEM_API uint64_t tandem_atomic_load64(const uint64_t *address, tandem_order order);
TANDEM_API void tandem_atomic_store64(uint64_t *address, uint64_t value, tandem_order order);
TANDEM_API uint64_t tandem_atomic_exchange64(uint64_t *address, uint64_t value, tandem_order order);
TANDEM_API uint64_t tandem_atomic_fetch_add64(uint64_t *address, uint64_t delta,
                                              tandem_order order);
TANDEM_API bool tandem_atomic_compare_and_set64(uint64_t *address, uint64_t expected,
                                                uint64_t value, tandem_order order);
TANDEM_API uint64_t tandem_atomic_compare_and_exchange64(uint64_t *address, uint64_t expected,
                                                         uint64_t value, tandem_order order);
TANDEM_API bool tandem_atomic_weak_compare_and_set64(uint64_t *address, uint64_t expected,
                                                     uint64_t value, tandem_order order);
#endif

/* The memory must be writable: some CPUs can read 128 bits at once only by writing them back. */
TANDEM_API tandem_status tandem_atomic_load128(tandem_pair *address, tandem_pair *found,
                                               tandem_order order);
TANDEM_API tandem_status tandem_atomic_store128(tandem_pair *address, uint64_t low, uint64_t high,
                                                tandem_order order);
/* TANDEM_OK if the value was replaced, TANDEM_MISMATCH if another was there. */
TANDEM_API tandem_status tandem_atomic_compare_and_set128(tandem_pair *address,
                                                          uint64_t expected_low,
                                                          uint64_t expected_high, uint64_t low,
                                                          uint64_t high, tandem_order order);
/* The same, and `*expected` becomes the value that was found. */
TANDEM_API tandem_status tandem_atomic_compare_and_exchange128(tandem_pair *address,
                                                               tandem_pair *expected, uint64_t low,
                                                               uint64_t high, tandem_order order);

#ifdef __cplusplus
}
#endif
#endif
