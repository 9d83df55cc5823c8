/* AArch64. Included by arch.h alone.
 *
 * This is Arm's mapping of C11: the order is part of the instruction, an "a" for acquire and an
 * "l" for release. A load-acquire never passes an earlier store-release, so sequential consistency
 * needs nothing more, and only a fence needs a DMB.
 *
 * An update is one instruction where the CPU has the Large System Extensions, and otherwise a pair
 * of exclusives. That pair never leaves its asm statement: the compiler could put a store inside
 * it, which may clear the monitor every time. */
#include "arch/hwcap.h"

#define CPU_NAME "AArch64"
#define CPU_CAS128_NAME "CASP or LDAXP/STLXP"
#define CPU_CAS64_AT_ANY_OFFSET 0

#define CPU_LSE CPU_EXTENSION

static inline bool has_lse(void) {
    if (auxv_entry != NULL) {
        return auxv_entry(AUXV_HWCAP) & 1U << 8;
    }
    uint64_t attributes;
    /* Privileged, but Linux has emulated it since 4.11. */
    __asm__ volatile("mrs %0, id_aa64isar0_el1" : "=r"(attributes));
    return (attributes >> 20 & 0xf) >= 2;
}

static inline uint32_t cpu_detect(void) {
    return CPU_ATOMIC64 | CPU_ATOMIC128 | (has_lse() ? CPU_LSE : 0);
}

static inline const char *cpu_instructions(void) {
    return cpu_has(CPU_LSE) ? "SWP LDADD CAS CASP" : "LDAXR/STLXR LDAXP/STLXP";
}

/* Runs SEQUENCE(a, l, ...) with the letters of the order. */
#define IN_ORDER(order, SEQUENCE, ...)                                                             \
    do {                                                                                           \
        if ((order) == RELAXED) {                                                                  \
            SEQUENCE("", "", __VA_ARGS__);                                                         \
        } else if ((order) == ACQUIRE) {                                                           \
            SEQUENCE("a", "", __VA_ARGS__);                                                        \
        } else if ((order) == RELEASE) {                                                           \
            SEQUENCE("", "l", __VA_ARGS__);                                                        \
        } else {                                                                                   \
            SEQUENCE("a", "l", __VA_ARGS__);                                                       \
        }                                                                                          \
    } while (0)

/* The sequences below differ between widths by one letter: `r` is "w" or "x". */

/* Assembles what follows even though the rest of the library is built for ARMv8.0. */
#define WITH_LSE ".arch_extension lse\n"

#define LSE_UPDATE(a, l, r, name, address, found, operand)                                         \
    __asm__ volatile(WITH_LSE name a l " %" r "[given], %" r "[old], %[at]"                        \
                     : [old] "=r"(found), [at] "+Q"(*(address))                                    \
                     : [given] "r"(operand)                                                        \
                     : "memory")

#define LSE_CAS(a, l, r, address, found, value)                                                    \
    __asm__ volatile(WITH_LSE "cas" a l " %" r "[old], %" r "[next], %[at]"                        \
                     : [old] "+r"(found), [at] "+Q"(*(address))                                    \
                     : [next] "r"(value)                                                           \
                     : "memory")

/* `compute` leaves the new value in %[next]; a 32-bit store ignores its upper half. */
#define EXCLUSIVE_UPDATE(a, l, r, compute, address, found, operand)                                \
    __asm__ volatile("1: ld" a "xr %" r "[old], %[at]\n" compute "\n"                              \
                     "st" l "xr %w[lost], %" r "[next], %[at]\n"                                   \
                     "cbnz %w[lost], 1b"                                                           \
                     : [old] "=&r"(found), [next] "=&r"((uint64_t){0}),                            \
                       [lost] "=&r"((uint32_t){0}), [at] "+Q"(*(address))                          \
                     : [given] "r"(operand)                                                        \
                     : "memory")
#define EXCHANGE "mov %x[next], %x[given]"
#define ADD "add %x[next], %x[old], %x[given]"

/* `if_lost` is where to go when the monitor was cleared. */
#define EXCLUSIVE_CAS(a, l, r, if_lost, address, expected, value, failed)                          \
    __asm__ volatile("1: mov %w[lost], 1\n"                                                        \
                     "ld" a "xr %" r "[old], %[at]\n"                                              \
                     "cmp %" r "[old], %" r "[wanted]\n"                                           \
                     "b.ne 2f\n"                                                                   \
                     "st" l "xr %w[lost], %" r "[next], %[at]\n"                                   \
                     "cbnz %w[lost], " if_lost "\n"                                                \
                     "2:"                                                                          \
                     : [old] "=&r"(*(expected)), [lost] "=&r"(failed), [at] "+Q"(*(address))       \
                     : [wanted] "r"(*(expected)), [next] "r"(value)                                \
                     : "memory", "cc")
#define TRY_AGAIN "1b"
#define GIVE_UP "2f"

ALWAYS_INLINE uint32_t cpu_load32(const uint32_t *address, cpu_order order) {
    uint32_t value;
    if (order == RELAXED) {
        __asm__ volatile("ldr %w0, %1" : "=r"(value) : "m"(*address));
    } else {
        __asm__ volatile("ldar %w0, %1" : "=r"(value) : "Q"(*address) : "memory");
    }
    return value;
}

ALWAYS_INLINE uint64_t cpu_load64(const uint64_t *address, cpu_order order) {
    uint64_t value;
    if (order == RELAXED) {
        __asm__ volatile("ldr %x0, %1" : "=r"(value) : "m"(*address));
    } else {
        __asm__ volatile("ldar %x0, %1" : "=r"(value) : "Q"(*address) : "memory");
    }
    return value;
}

ALWAYS_INLINE void cpu_store32(uint32_t *address, uint32_t value, cpu_order order) {
    if (order == RELAXED) {
        __asm__ volatile("str %w1, %0" : "=m"(*address) : "rZ"(value));
    } else {
        __asm__ volatile("stlr %w1, %0" : "=Q"(*address) : "rZ"(value) : "memory");
    }
}

ALWAYS_INLINE void cpu_store64(uint64_t *address, uint64_t value, cpu_order order) {
    if (order == RELAXED) {
        __asm__ volatile("str %x1, %0" : "=m"(*address) : "rZ"(value));
    } else {
        __asm__ volatile("stlr %x1, %0" : "=Q"(*address) : "rZ"(value) : "memory");
    }
}

ALWAYS_INLINE uint32_t cpu_exchange32(uint32_t *address, uint32_t value, cpu_order order) {
    uint32_t found;
    if (LIKELY(cpu_has(CPU_LSE))) {
        IN_ORDER(order, LSE_UPDATE, "w", "swp", address, found, value);
    } else {
        IN_ORDER(order, EXCLUSIVE_UPDATE, "w", EXCHANGE, address, found, value);
    }
    return found;
}

ALWAYS_INLINE uint64_t cpu_exchange64(uint64_t *address, uint64_t value, cpu_order order) {
    uint64_t found;
    if (LIKELY(cpu_has(CPU_LSE))) {
        IN_ORDER(order, LSE_UPDATE, "x", "swp", address, found, value);
    } else {
        IN_ORDER(order, EXCLUSIVE_UPDATE, "x", EXCHANGE, address, found, value);
    }
    return found;
}

ALWAYS_INLINE uint32_t cpu_fetch_add32(uint32_t *address, uint32_t delta, cpu_order order) {
    uint32_t found;
    if (LIKELY(cpu_has(CPU_LSE))) {
        IN_ORDER(order, LSE_UPDATE, "w", "ldadd", address, found, delta);
    } else {
        IN_ORDER(order, EXCLUSIVE_UPDATE, "w", ADD, address, found, delta);
    }
    return found;
}

ALWAYS_INLINE uint64_t cpu_fetch_add64(uint64_t *address, uint64_t delta, cpu_order order) {
    uint64_t found;
    if (LIKELY(cpu_has(CPU_LSE))) {
        IN_ORDER(order, LSE_UPDATE, "x", "ldadd", address, found, delta);
    } else {
        IN_ORDER(order, EXCLUSIVE_UPDATE, "x", ADD, address, found, delta);
    }
    return found;
}

ALWAYS_INLINE bool cpu_cas32(uint32_t *address, uint32_t *expected, uint32_t value,
                             cpu_order order) {
    if (LIKELY(cpu_has(CPU_LSE))) {
        uint32_t wanted = *expected;
        IN_ORDER(order, LSE_CAS, "w", address, *expected, value);
        return *expected == wanted;
    }
    uint32_t failed;
    IN_ORDER(order, EXCLUSIVE_CAS, "w", TRY_AGAIN, address, expected, value, failed);
    return !failed;
}

ALWAYS_INLINE bool cpu_cas64(void *address, uint64_t *expected, uint64_t value, cpu_order order) {
    if (LIKELY(cpu_has(CPU_LSE))) {
        uint64_t wanted = *expected;
        IN_ORDER(order, LSE_CAS, "x", (char(*)[8])address, *expected, value);
        return *expected == wanted;
    }
    uint32_t failed;
    IN_ORDER(order, EXCLUSIVE_CAS, "x", TRY_AGAIN, (char(*)[8])address, expected, value, failed);
    return !failed;
}

ALWAYS_INLINE bool cpu_weak_cas32(uint32_t *address, uint32_t *expected, uint32_t value,
                                  cpu_order order) {
    if (LIKELY(cpu_has(CPU_LSE))) {
        return cpu_cas32(address, expected, value, order);
    }
    uint32_t failed;
    IN_ORDER(order, EXCLUSIVE_CAS, "w", GIVE_UP, address, expected, value, failed);
    return !failed;
}

ALWAYS_INLINE bool cpu_weak_cas64(uint64_t *address, uint64_t *expected, uint64_t value,
                                  cpu_order order) {
    if (LIKELY(cpu_has(CPU_LSE))) {
        return cpu_cas64(address, expected, value, order);
    }
    uint32_t failed;
    IN_ORDER(order, EXCLUSIVE_CAS, "x", GIVE_UP, address, expected, value, failed);
    return !failed;
}

/* CASP takes an even register and the next, which no constraint can ask for. */
#define LSE_CAS_PAIR(a, l, address, found, value)                                                  \
    do {                                                                                           \
        register uint64_t low __asm__("x4") = (found).low;                                         \
        register uint64_t high __asm__("x5") = (found).high;                                       \
        register uint64_t next_low __asm__("x6") = (value).low;                                    \
        register uint64_t next_high __asm__("x7") = (value).high;                                  \
        __asm__ volatile(WITH_LSE "casp" a l " x4, x5, x6, x7, %[at]"                              \
                         : "+r"(low), "+r"(high), [at] "+Q"(*(address))                            \
                         : "r"(next_low), "r"(next_high)                                           \
                         : "memory");                                                              \
        (found) = (cpu_pair){low, high};                                                           \
    } while (0)

/* LDXP may tear, and only a successful STXP proves that it did not. So a mismatch stores too: it
 * puts back what it found. */
#define EXCLUSIVE_CAS_PAIR(a, l, address, found, wanted, value)                                    \
    __asm__ volatile(                                                                              \
        "1: ld" a "xp %[low], %[high], %[at]\n"                                                    \
        "cmp %[low], %[wanted_low]\n"                                                              \
        "ccmp %[high], %[wanted_high], 0, eq\n"                                                    \
        "csel %[out_low], %[next_low], %[low], eq\n"                                               \
        "csel %[out_high], %[next_high], %[high], eq\n"                                            \
        "st" l "xp %w[lost], %[out_low], %[out_high], %[at]\n"                                     \
        "cbnz %w[lost], 1b"                                                                        \
        : [low] "=&r"((found).low), [high] "=&r"((found).high), [out_low] "=&r"((uint64_t){0}),    \
          [out_high] "=&r"((uint64_t){0}), [lost] "=&r"((uint32_t){0}), [at] "+Q"(*(address))      \
        : [wanted_low] "r"((wanted).low), [wanted_high] "r"((wanted).high),                        \
          [next_low] "r"((value).low), [next_high] "r"((value).high)                               \
        : "memory", "cc")

ALWAYS_INLINE bool cpu_cas128(void *address, cpu_pair *expected, cpu_pair value, cpu_order order) {
    cpu_pair wanted = *expected;
    cpu_pair found = wanted;
    if (LIKELY(cpu_has(CPU_LSE))) {
        IN_ORDER(order, LSE_CAS_PAIR, (char(*)[16])address, found, value);
    } else {
        IN_ORDER(order, EXCLUSIVE_CAS_PAIR, (char(*)[16])address, found, wanted, value);
    }
    *expected = found;
    return found.low == wanted.low && found.high == wanted.high;
}

ALWAYS_INLINE cpu_pair cpu_load128(void *address, cpu_order order) {
    /* Replaces zero by zero, or fails and reports the value. */
    cpu_pair found = {0, 0};
    cpu_cas128(address, &found, found, order);
    return found;
}

ALWAYS_INLINE void cpu_fence(cpu_order order) {
    if (order == ACQUIRE) {
        /* Keeps earlier loads before everything later. */
        __asm__ volatile("dmb ishld" : : : "memory");
    } else if (order != RELAXED) {
        /* Even a release needs the full barrier: ISHST would let an earlier load slip past. */
        __asm__ volatile("dmb ish" : : : "memory");
    }
}

/* YIELD does nothing on a core with one thread; ISB takes a moment, as a pause should. */
ALWAYS_INLINE void cpu_pause(void) {
    __asm__ volatile("isb" : : : "memory");
}

ALWAYS_INLINE void cpu_prefetch_for_write(const void *address) {
    __asm__ volatile("prfm pstl1keep, [%0]" : : "r"(address));
}

ALWAYS_INLINE uint64_t cpu_nanos(void) {
    uint64_t ticks, hertz;
    __asm__ volatile("mrs %0, cntvct_el0" : "=r"(ticks));
    __asm__("mrs %0, cntfrq_el0" : "=r"(hertz));
    return ticks * (1000000000 / (hertz + 1) + 1); /* rounded up, so never zero */
}
