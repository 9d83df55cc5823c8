/* x86-64. Included by arch.h alone. */
#include <cpuid.h>

#include "arch/x86.h"

#define CPU_NAME "x86-64"
#define CPU_CAS128_NAME "CMPXCHG16B"
#define CPU_CAS64_AT_ANY_OFFSET 1

/* Intel and AMD both promise that an aligned 16-byte vector load is atomic on CPUs with AVX. */
#define CPU_ATOMIC_VECTOR_LOAD CPU_EXTENSION

static inline uint32_t cpu_detect(void) {
    unsigned eax, ebx, ecx, edx;
    __cpuid(0, eax, ebx, ecx, edx);
    bool made_the_promise = ebx == signature_INTEL_ebx || ebx == signature_AMD_ebx;
    __cpuid(1, eax, ebx, ecx, edx);
    return CPU_ATOMIC64 | (ecx & bit_CMPXCHG16B ? CPU_ATOMIC128 : 0) |
           (made_the_promise && (ecx & bit_AVX) ? CPU_ATOMIC_VECTOR_LOAD : 0);
}

static inline const char *cpu_instructions(void) {
    return cpu_has(CPU_ATOMIC128) ? "XCHG XADD CMPXCHG CMPXCHG16B" : "XCHG XADD CMPXCHG";
}

ALWAYS_INLINE uint64_t cpu_load64(const uint64_t *address, cpu_order order) {
    uint64_t value;
    __asm__ volatile("movq %1, %0" : "=r"(value) : "m"(*address));
    restrain_compiler(order);
    return value;
}

ALWAYS_INLINE uint64_t cpu_exchange64(uint64_t *address, uint64_t value, cpu_order order) {
    (void)order;
    __asm__ volatile("xchgq %0, %1" : "+r"(value), "+m"(*address) : : "memory");
    return value;
}

ALWAYS_INLINE void cpu_store64(uint64_t *address, uint64_t value, cpu_order order) {
    if (order == SEQ_CST) {
        cpu_exchange64(address, value, order);
        return;
    }
    restrain_compiler(order);
    __asm__ volatile("movq %1, %0" : "=m"(*address) : "re"(value));
}

ALWAYS_INLINE uint64_t cpu_fetch_add64(uint64_t *address, uint64_t delta, cpu_order order) {
    (void)order;
    __asm__ volatile("lock xaddq %0, %1" : "+r"(delta), "+m"(*address) : : "memory", "cc");
    return delta;
}

/* The address is untyped because it need not be aligned. */
ALWAYS_INLINE bool cpu_cas64(void *address, uint64_t *expected, uint64_t value, cpu_order order) {
    (void)order;
    bool replaced;
    __asm__ volatile("lock cmpxchgq %3, %1"
                     : "=@ccz"(replaced), "+m"(*(char(*)[8])address), "+a"(*expected)
                     : "r"(value)
                     : "memory");
    return replaced;
}

ALWAYS_INLINE bool cpu_cas128(void *address, cpu_pair *expected, cpu_pair value, cpu_order order) {
    (void)order;
    bool replaced;
    __asm__ volatile("lock cmpxchg16b %1"
                     : "=@ccz"(replaced), "+m"(*(char(*)[16])address), "+a"(expected->low),
                       "+d"(expected->high)
                     : "b"(value.low), "c"(value.high)
                     : "memory");
    return replaced;
}

ALWAYS_INLINE cpu_pair cpu_load128(void *address, cpu_order order) {
    cpu_pair found = {0, 0};
    if (LIKELY(cpu_has(CPU_ATOMIC_VECTOR_LOAD))) {
        uint64_t __attribute__((vector_size(16))) both;
        __asm__ volatile("movdqa %1, %0" : "=x"(both) : "m"(*(char(*)[16])address));
        restrain_compiler(order);
        return (cpu_pair){both[0], both[1]};
    }
    /* Replaces zero by zero, or fails and reports the value. */
    cpu_cas128(address, &found, found, order);
    return found;
}

ALWAYS_INLINE void cpu_fence(cpu_order order) {
    if (order == SEQ_CST) {
        /* As strong as MFENCE for ordinary memory, and several times faster. */
        __asm__ volatile("lock orq $0, (%%rsp)" : : : "memory", "cc");
    }
    restrain_compiler(order);
}

ALWAYS_INLINE void cpu_prefetch_for_write(const void *address) {
    __asm__ volatile("prefetchw (%0)" : : "r"(address));
}
