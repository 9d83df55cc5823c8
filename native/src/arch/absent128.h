/* For a CPU with no 128-bit atomics. These let the callers compile; each caller has asked cpu_has
 * and refused its work before it could get here. */

ALWAYS_INLINE bool cpu_cas128(void *address, cpu_pair *expected, cpu_pair value, cpu_order order) {
    (void)address, (void)expected, (void)value, (void)order;
    __builtin_trap();
}

ALWAYS_INLINE cpu_pair cpu_load128(void *address, cpu_order order) {
    (void)address, (void)order;
    __builtin_trap();
}
