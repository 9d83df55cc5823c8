/* x86-32, from the Pentium on. Included by arch.h alone. */
#include "arch/absent128.h"
#include "arch/x86.h"

#ifndef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8
#error "Tandem needs CMPXCHG8B: compile with -march=i586 or later"
#endif

#define CPU_NAME "x86-32"
#define CPU_CAS128_NAME "CMPXCHG16B"
#define CPU_CAS64_AT_ANY_OFFSET 1

static inline uint32_t cpu_detect(void) {
    return CPU_ATOMIC64;
}

static inline const char *cpu_instructions(void) {
    return "XCHG XADD CMPXCHG CMPXCHG8B";
}

/* The address is untyped because it need not be aligned. */
ALWAYS_INLINE bool cpu_cas64(void *address, uint64_t *expected, uint64_t value, cpu_order order) {
    (void)order;
    bool replaced;
    __asm__ volatile("lock cmpxchg8b %1"
                     : "=@ccz"(replaced), "+m"(*(char(*)[8])address), "+A"(*expected)
                     : "b"((uint32_t)value), "c"((uint32_t)(value >> 32))
                     : "memory");
    return replaced;
}

/* The x87 moves an aligned 64-bit integer in one access and without rounding, whatever its
 * precision is set to. Unlike CMPXCHG8B, it reads without taking the line from other readers. */
ALWAYS_INLINE void copy_through_x87(uint64_t *target, const uint64_t *source) {
    long double in_transit;
    __asm__ volatile("fildq %1" : "=t"(in_transit) : "m"(*source));
    __asm__ volatile("fistpq %0" : "=m"(*target) : "t"(in_transit) : "st");
}

ALWAYS_INLINE uint64_t cpu_load64(const uint64_t *address, cpu_order order) {
    uint64_t value;
    copy_through_x87(&value, address);
    restrain_compiler(order);
    return value;
}

ALWAYS_INLINE uint64_t cpu_exchange64(uint64_t *address, uint64_t value, cpu_order order) {
    uint64_t found = cpu_load64(address, RELAXED);
    while (!cpu_cas64(address, &found, value, order)) {
    }
    return found;
}

ALWAYS_INLINE uint64_t cpu_fetch_add64(uint64_t *address, uint64_t delta, cpu_order order) {
    uint64_t found = cpu_load64(address, RELAXED);
    while (!cpu_cas64(address, &found, found + delta, order)) {
    }
    return found;
}

ALWAYS_INLINE void cpu_fence(cpu_order order) {
    if (order == SEQ_CST) {
        /* As strong as MFENCE for ordinary memory, and needs no SSE2. */
        __asm__ volatile("lock orl $0, (%%esp)" : : : "memory", "cc");
    }
    restrain_compiler(order);
}

ALWAYS_INLINE void cpu_store64(uint64_t *address, uint64_t value, cpu_order order) {
    restrain_compiler(order);
    copy_through_x87(address, &value);
    if (order == SEQ_CST) {
        cpu_fence(SEQ_CST); /* no later load may pass the store */
    }
}

/* Not every such CPU has a prefetch; the compiler emits one only if -march promises it. */
ALWAYS_INLINE void cpu_prefetch_for_write(const void *address) {
    __builtin_prefetch(address, 1);
}
