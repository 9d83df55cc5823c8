/* What 32- and 64-bit PowerPC share. Included by their files alone, which define LIGHT_SYNC.
 *
 * The barriers are those of the leading-sync mapping of C11 (McKenney and Silvera; proved for
 * reservations by Sarkar et al., "Synchronising C/C++ and POWER"). It is GCC's too, which matters
 * because code that puts its sync on the other side is not sequentially consistent with it.
 *
 *             before    after
 *   acquire             a branch that depends on the load, then isync
 *   release   lwsync
 *   seq_cst   sync      as acquire, if it loads
 *
 * A reservation never leaves its asm statement: the compiler could put a store inside it. */

ALWAYS_INLINE void cpu_fence(cpu_order order) {
    if (order == SEQ_CST) {
        /* Only sync keeps a store before a later load. */
        __asm__ volatile("sync" : : : "memory");
    } else if (order != RELAXED) {
        /* lwsync keeps every other pair, and carries along the stores that this thread has seen. */
        __asm__ volatile(LIGHT_SYNC : : : "memory");
    }
}

ALWAYS_INLINE void before_access(cpu_order order) {
    if (order_releases(order)) {
        cpu_fence(order);
    }
}

/* A branch holds back later stores but not later loads; isync holds those until it is resolved. An
 * update has always just branched on its comparison or its store-conditional. */
ALWAYS_INLINE void after_update(cpu_order order) {
    if (order_acquires(order)) {
        __asm__ volatile("isync" : : : "memory");
    }
}

/* A plain load has no branch, so it gets one that is never taken. */
ALWAYS_INLINE void after_load(unsigned long loaded, cpu_order order) {
    if (order_acquires(order)) {
        __asm__ volatile("cmpw %0, %0\n"
                         "bne- 1f\n"
                         "1: isync"
                         :
                         : "r"(loaded)
                         : "memory", "cr0");
    }
}

/* The sequences below differ between widths by one letter: `size` is "w" or "d". */

/* `compute` leaves the new value in %[next]. */
#define RESERVED_UPDATE(size, compute, address, found, operand)                                    \
    __asm__ volatile("1: l" size "arx %[old], 0, %[at]\n" compute "\n"                             \
                     "st" size "cx. %[next], 0, %[at]\n"                                           \
                     "bne- 1b"                                                                     \
                     : [old] "=&r"(found), [next] "=&r"((unsigned long){0}), "+m"(*(address))      \
                     : [at] "r"(address), [given] "r"(operand)                                     \
                     : "cr0")
#define EXCHANGE "mr %[next], %[given]"
#define ADD "add %[next], %[old], %[given]"

/* `if_lost` is where to go when the reservation was lost. */
#define RESERVED_CAS(size, if_lost, address, expected, value, replaced)                            \
    __asm__ volatile("li %[done], 0\n"                                                             \
                     "1: l" size "arx %[old], 0, %[at]\n"                                          \
                     "cmp" size " %[old], %[wanted]\n"                                             \
                     "bne- 2f\n"                                                                   \
                     "st" size "cx. %[next], 0, %[at]\n"                                           \
                     "bne- " if_lost "\n"                                                          \
                     "li %[done], 1\n"                                                             \
                     "2:"                                                                          \
                     : [old] "=&r"(*(expected)), [done] "=&r"(replaced), "+m"(*(address))          \
                     : [at] "r"(address), [wanted] "r"(*(expected)), [next] "r"(value)             \
                     : "cr0")
#define TRY_AGAIN "1b"
#define GIVE_UP "2f"

ALWAYS_INLINE uint32_t cpu_load32(const uint32_t *address, cpu_order order) {
    uint32_t value;
    before_access(order);
    __asm__ volatile("lwz%U1%X1 %0, %1" : "=r"(value) : "m"(*address));
    after_load(value, order);
    return value;
}

ALWAYS_INLINE void cpu_store32(uint32_t *address, uint32_t value, cpu_order order) {
    before_access(order);
    __asm__ volatile("stw%U0%X0 %1, %0" : "=m"(*address) : "r"(value));
}

ALWAYS_INLINE uint32_t cpu_exchange32(uint32_t *address, uint32_t value, cpu_order order) {
    uint32_t found;
    before_access(order);
    RESERVED_UPDATE("w", EXCHANGE, address, found, value);
    after_update(order);
    return found;
}

ALWAYS_INLINE uint32_t cpu_fetch_add32(uint32_t *address, uint32_t delta, cpu_order order) {
    uint32_t found;
    before_access(order);
    RESERVED_UPDATE("w", ADD, address, found, delta);
    after_update(order);
    return found;
}

ALWAYS_INLINE bool cpu_cas32(uint32_t *address, uint32_t *expected, uint32_t value,
                             cpu_order order) {
    bool replaced;
    before_access(order);
    RESERVED_CAS("w", TRY_AGAIN, address, expected, value, replaced);
    after_update(order);
    return replaced;
}

ALWAYS_INLINE bool cpu_weak_cas32(uint32_t *address, uint32_t *expected, uint32_t value,
                                  cpu_order order) {
    bool replaced;
    before_access(order);
    RESERVED_CAS("w", GIVE_UP, address, expected, value, replaced);
    after_update(order);
    return replaced;
}

/* The hint to favour the core's other threads. To a CPU that does not know it, it is a no-op. */
ALWAYS_INLINE void cpu_pause(void) {
    __asm__ volatile("or 27, 27, 27" : : : "memory");
}

ALWAYS_INLINE void cpu_prefetch_for_write(const void *address) {
    __asm__ volatile("dcbtst 0, %0" : : "r"(address));
}
