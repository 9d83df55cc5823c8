/* The CPU's features as Linux reports them, for architectures whose programs have no CPUID of their
 * own.
 *
 * The reference is weak, so it links with no C library and is then null. */

enum {
    AUXV_HWCAP = 16,
    AUXV_HWCAP2 = 26
};

static unsigned long auxv_entry(unsigned long type) __attribute__((weakref("getauxval")));
