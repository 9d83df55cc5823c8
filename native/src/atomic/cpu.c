/* What the running CPU can do. */
#include "arch/arch.h"

uint32_t cpu_features;

COLD uint32_t cpu_remember_features(void) {
    uint32_t features = cpu_detect() | CPU_DETECTED;
    cpu_store32(&cpu_features, features, RELAXED);
    return features;
}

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
