/* The public functions that describe the running CPU. */
#include "arch/arch.h"
#include "tandem/atomic.h"

_Static_assert((int)CPU_ATOMIC64 == TANDEM_CPU_ATOMIC64 &&
                   (int)CPU_ATOMIC128 == TANDEM_CPU_ATOMIC128,
               "a feature passes as it is");

bool tandem_cpu_has(tandem_cpu_feature feature) {
    return cpu_has((uint32_t)feature & (CPU_ATOMIC64 | CPU_ATOMIC128));
}

const char *tandem_cpu_name(void) {
    return CPU_NAME;
}

const char *tandem_cpu_instructions(void) {
    return cpu_instructions();
}

void tandem_cpu_pause(void) {
    cpu_pause();
}
