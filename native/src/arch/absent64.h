/* For a CPU with no 64-bit atomics. These let the callers compile; each caller has asked cpu_has
 * and refused its work before it could get here. A lock could not replace them, because a process
 * that is killed while it holds one stops the others. */

ALWAYS_INLINE uint64_t cpu_load64(const uint64_t *address, cpu_order order) {
    (void)address, (void)order;
    __builtin_trap();
}

ALWAYS_INLINE uint64_t cpu_exchange64(uint64_t *address, uint64_t value, cpu_order order) {
    (void)address, (void)value, (void)order;
    __builtin_trap();
}

ALWAYS_INLINE bool cpu_cas64(void *address, uint64_t *expected, uint64_t value, cpu_order order) {
    (void)address, (void)expected, (void)value, (void)order;
    __builtin_trap();
}

#define cpu_store64 (void)cpu_exchange64
#define cpu_fetch_add64 cpu_exchange64
#define cpu_weak_cas64 cpu_cas64
