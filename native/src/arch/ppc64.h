/* 64-bit PowerPC in either byte order. Included by arch.h alone. ppc.h explains the barriers. */

#define LIGHT_SYNC "lwsync"

#include "arch/hwcap.h"
#include "arch/ppc.h"

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define CPU_NAME "ppc64le"
#else
#define CPU_NAME "ppc64"
#endif
#define CPU_CAS128_NAME "lqarx/stqcx."
#define CPU_CAS64_AT_ANY_OFFSET 0

/* Programs have had quadword atomics since ISA 2.07, which is POWER8. */
static inline bool has_isa_2_07(void) {
    if (auxv_entry != NULL) {
        /* Asked first, because only the kernel knows if a newer CPU is posing as a POWER7. */
        return auxv_entry(AUXV_HWCAP2) & 0x80000000U;
    }
    unsigned long version;
    __asm__ volatile("mfpvr %0" : "=r"(version)); /* privileged, but Linux emulates it */
    unsigned long model = version >> 16 & 0xffff;
    bool power8_or_9 = model >= 0x4b && model <= 0x4e;
    bool power10_or_11 = model == 0x80 || model == 0x82;
    return power8_or_9 || power10_or_11;
}

static inline uint32_t cpu_detect(void) {
    return CPU_ATOMIC64 | (has_isa_2_07() ? CPU_ATOMIC128 : 0);
}

static inline const char *cpu_instructions(void) {
    return cpu_has(CPU_ATOMIC128) ? "lwarx/stwcx. ldarx/stdcx. lqarx/stqcx."
                                  : "lwarx/stwcx. ldarx/stdcx.";
}

/* ld and std take only offsets that are multiples of 4, which "m" does not promise. */
ALWAYS_INLINE uint64_t cpu_load64(const uint64_t *address, cpu_order order) {
    uint64_t value;
    before_access(order);
    __asm__ volatile("ld %0, 0(%1)" : "=r"(value) : "b"(address), "m"(*address));
    after_load(value, order);
    return value;
}

ALWAYS_INLINE void cpu_store64(uint64_t *address, uint64_t value, cpu_order order) {
    before_access(order);
    __asm__ volatile("std %1, 0(%2)" : "=m"(*address) : "r"(value), "b"(address));
}

ALWAYS_INLINE uint64_t cpu_exchange64(uint64_t *address, uint64_t value, cpu_order order) {
    uint64_t found;
    before_access(order);
    RESERVED_UPDATE("d", EXCHANGE, address, found, value);
    after_update(order);
    return found;
}

ALWAYS_INLINE uint64_t cpu_fetch_add64(uint64_t *address, uint64_t delta, cpu_order order) {
    uint64_t found;
    before_access(order);
    RESERVED_UPDATE("d", ADD, address, found, delta);
    after_update(order);
    return found;
}

ALWAYS_INLINE bool cpu_cas64(void *address, uint64_t *expected, uint64_t value, cpu_order order) {
    bool replaced;
    before_access(order);
    RESERVED_CAS("d", TRY_AGAIN, (char(*)[8])address, expected, value, replaced);
    after_update(order);
    return replaced;
}

ALWAYS_INLINE bool cpu_weak_cas64(uint64_t *address, uint64_t *expected, uint64_t value,
                                  cpu_order order) {
    bool replaced;
    before_access(order);
    RESERVED_CAS("d", GIVE_UP, address, expected, value, replaced);
    after_update(order);
    return replaced;
}

/* A quadword travels in an even register and the next, which no constraint can ask for. The even
 * one holds the more significant half, so the byte order decides which of our words that is. */
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define LOW_WORD_IN(even, odd) __asm__(odd)
#define HIGH_WORD_IN(even, odd) __asm__(even)
#else
#define LOW_WORD_IN(even, odd) __asm__(even)
#define HIGH_WORD_IN(even, odd) __asm__(odd)
#endif

/* Assembles them even where the rest of the library is built for an older CPU. */
#define ON_POWER8(instructions) ".machine push\n.machine power8\n" instructions "\n.machine pop"

ALWAYS_INLINE cpu_pair cpu_load128(void *address, cpu_order order) {
    before_access(order);
    register uint64_t low LOW_WORD_IN("r6", "r7");
    register uint64_t high HIGH_WORD_IN("r6", "r7");
    __asm__ volatile(ON_POWER8("lq 6, 0(%[at])")
                     : "=&r"(low), "=&r"(high)
                     : [at] "b"(address), "m"(*(char(*)[16])address));
    cpu_pair found = {low, high};
    after_load(found.low, order);
    return found;
}

/* lqarx reads both words at once, so a mismatch needs no store to prove what it found. */
ALWAYS_INLINE bool cpu_cas128(void *address, cpu_pair *expected, cpu_pair value, cpu_order order) {
    bool replaced;
    cpu_pair wanted = *expected;
    before_access(order);
    register uint64_t low LOW_WORD_IN("r6", "r7");
    register uint64_t high HIGH_WORD_IN("r6", "r7");
    register uint64_t next_low LOW_WORD_IN("r8", "r9") = value.low;
    register uint64_t next_high HIGH_WORD_IN("r8", "r9") = value.high;
    __asm__ volatile(
        ON_POWER8("li %[done], 0\n"
                  "1: lqarx 6, 0, %[at]\n"
                  "cmpd %[low], %[wanted_low]\n"
                  "bne- 2f\n"
                  "cmpd %[high], %[wanted_high]\n"
                  "bne- 2f\n"
                  "stqcx. 8, 0, %[at]\n"
                  "bne- 1b\n"
                  "li %[done], 1\n"
                  "2:")
        : [low] "=&r"(low), [high] "=&r"(high), [done] "=&r"(replaced), "+m"(*(char(*)[16])address)
        : [at] "r"(address), [wanted_low] "r"(wanted.low), [wanted_high] "r"(wanted.high),
          "r"(next_low), "r"(next_high)
        : "cr0");
    *expected = (cpu_pair){low, high};
    after_update(order);
    return replaced;
}

ALWAYS_INLINE uint64_t cpu_nanos(void) {
    return __builtin_ppc_get_timebase() * 2; /* 512 MHz on POWER */
}
