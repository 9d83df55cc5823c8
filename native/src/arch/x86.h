/* What x86-32 and x86-64 share. Included by their files alone.
 *
 * The CPU keeps every order but store-then-load, and a locked instruction keeps that too. So only
 * a sequentially consistent store or fence costs more than its relaxed form; the other orders need
 * only to restrain the compiler. */

ALWAYS_INLINE void restrain_compiler(cpu_order order) {
    if (order != RELAXED) {
        compiler_barrier();
    }
}

ALWAYS_INLINE uint32_t cpu_load32(const uint32_t *address, cpu_order order) {
    uint32_t value;
    __asm__ volatile("movl %1, %0" : "=r"(value) : "m"(*address));
    restrain_compiler(order);
    return value;
}

ALWAYS_INLINE uint32_t cpu_exchange32(uint32_t *address, uint32_t value, cpu_order order) {
    (void)order;
    __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*address) : : "memory");
    return value;
}

ALWAYS_INLINE void cpu_store32(uint32_t *address, uint32_t value, cpu_order order) {
    if (order == SEQ_CST) {
        cpu_exchange32(address, value, order);
        return;
    }
    restrain_compiler(order);
    __asm__ volatile("movl %1, %0" : "=m"(*address) : "ri"(value));
}

ALWAYS_INLINE uint32_t cpu_fetch_add32(uint32_t *address, uint32_t delta, cpu_order order) {
    (void)order;
    __asm__ volatile("lock xaddl %0, %1" : "+r"(delta), "+m"(*address) : : "memory", "cc");
    return delta;
}

ALWAYS_INLINE bool cpu_cas32(uint32_t *address, uint32_t *expected, uint32_t value,
                             cpu_order order) {
    (void)order;
    bool replaced;
    __asm__ volatile("lock cmpxchgl %3, %1"
                     : "=@ccz"(replaced), "+m"(*address), "+a"(*expected)
                     : "r"(value)
                     : "memory");
    return replaced;
}

/* One instruction, which never fails without cause. */
#define cpu_weak_cas32 cpu_cas32
#define cpu_weak_cas64 cpu_cas64

ALWAYS_INLINE void cpu_pause(void) {
    __asm__ volatile("pause" : : : "memory");
}

ALWAYS_INLINE uint64_t cpu_nanos(void) {
    uint32_t low, high;
    __asm__ volatile("rdtsc" : "=a"(low), "=d"(high));
    return ((uint64_t)high << 32 | low) / 2; /* time-stamp counters run at 1 to 5 GHz */
}
