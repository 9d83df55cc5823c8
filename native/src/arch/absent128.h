/* For a CPU with no 128-bit atomics. These let the callers compile; each caller has asked cpu_has
 * and refused its work before it could get here. */

ALWAYS_INLINE bool cpu_cas128(void *address, tandem_pair *expected, tandem_pair value,
                              tandem_order order) {
    (void)address, (void)expected, (void)value, (void)order;
    __builtin_trap();
}

ALWAYS_INLINE tandem_pair cpu_load128(void *address, tandem_order order) {
    (void)address, (void)order;
    __builtin_trap();
}
