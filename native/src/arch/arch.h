/* The one interface between Tandem and a CPU. All assembly lives in the file chosen below.
 * This folder uses nothing outside itself, not even the public headers.
 *
 * A CPU's file defines, for N = 32 and 64:
 *
 *   cpu_loadN, cpu_storeN, cpu_exchangeN, cpu_fetch_addN
 *   cpu_casN(address, &expected, value, order)   strong; leaves what it found in `expected`
 *   cpu_weak_casN                                the same, in one attempt that may fail anyway
 *   cpu_load128, cpu_cas128                      only to be called if cpu_has(CPU_ATOMIC128)
 *   cpu_fence, cpu_pause, cpu_prefetch_for_write
 *   cpu_nanos                a cheap counter that runs at one per nanosecond, within a factor of 3
 *   cpu_detect               the CPU_* bits of the running CPU
 *   cpu_instructions, CPU_NAME, CPU_CAS128_NAME
 *   CPU_CAS64_AT_ANY_OFFSET  1 if cpu_cas64 is atomic at any offset inside a cache line
 *
 * Code that may run on 32-bit PowerPC must ask cpu_has(CPU_ATOMIC64) before it uses N = 64.
 *
 * Callers pass constant orders, so each function folds to its instructions and barriers. */
#ifndef TANDEM_ARCH_H
#define TANDEM_ARCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define COLD __attribute__((noinline, cold))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Two 64-byte lines, which x86 prefetches as a pair, or one line of POWER. */
#define SHARING_DISTANCE 128

/* As in C11. */
typedef enum cpu_order {
    RELAXED,
    ACQUIRE,
    RELEASE,
    ACQ_REL,
    SEQ_CST
} cpu_order;

/* `low` is the word at the lower address, whatever the byte order. */
typedef struct cpu_pair {
    uint64_t low;
    uint64_t high;
} cpu_pair;

enum {
    CPU_ATOMIC64 = 1,
    CPU_ATOMIC128 = 2,
    CPU_EXTENSION = 1 << 8, /* an optional instruction that only the CPU's own file cares about */
    CPU_DETECTED = 1 << 30
};

ALWAYS_INLINE bool cpu_has(uint32_t feature);

ALWAYS_INLINE void compiler_barrier(void) {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

ALWAYS_INLINE bool order_acquires(cpu_order order) {
    return order != RELAXED && order != RELEASE;
}

ALWAYS_INLINE bool order_releases(cpu_order order) {
    return order != RELAXED && order != ACQUIRE;
}

#if defined(__x86_64__)
#include "arch/x86_64.h"
#elif defined(__i386__)
#include "arch/x86_32.h"
#elif defined(__powerpc64__)
#include "arch/ppc64.h"
#elif defined(__powerpc__)
#include "arch/ppc32.h"
#elif defined(__aarch64__)
#include "arch/aarch64.h"
#else
#error "Tandem has no atomics for this CPU: add its file to src/arch/"
#endif

extern __attribute__((visibility("hidden"))) uint32_t cpu_features;
uint32_t cpu_remember_features(void);

ALWAYS_INLINE bool cpu_has(uint32_t feature) {
    /* Relaxed: threads that race to detect all store the same word, and it guards no data. */
    uint32_t features = cpu_load32(&cpu_features, RELAXED);
    if (UNLIKELY(features == 0)) {
        features = cpu_remember_features();
    }
    return (features & feature) != 0;
}

/* Every CPU loads and stores a byte at once, with no special instruction. Both are relaxed. */
ALWAYS_INLINE uint8_t cpu_load8(const uint8_t *address) {
    return *(const volatile uint8_t *)address;
}

ALWAYS_INLINE void cpu_store8(uint8_t *address, uint8_t value) {
    *(volatile uint8_t *)address = value;
}

/* A 128-bit operand is two words in address order; these fill a word with two halves likewise. */
ALWAYS_INLINE uint64_t join_halves(uint32_t at_lower_address, uint32_t at_higher_address) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return (uint64_t)at_higher_address << 32 | at_lower_address;
#else
    return (uint64_t)at_lower_address << 32 | at_higher_address;
#endif
}

ALWAYS_INLINE uint32_t half_of(uint64_t word, unsigned which) {
    bool upper_bits = (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) == (which == 1);
    return (uint32_t)(upper_bits ? word >> 32 : word);
}

/* gcc defines this under -fsanitize=thread. For clang 14, the build does. */
#ifdef __SANITIZE_THREAD__
#include "arch/tsan.h"
#endif

#endif
