/* What the running CPU can do, detected at the first need. */
#include "arch/arch.h"

uint32_t cpu_features;

COLD uint32_t cpu_remember_features(void) {
    uint32_t features = cpu_detect() | CPU_DETECTED;
    cpu_store32(&cpu_features, features, RELAXED);
    return features;
}
