/* 32-bit PowerPC, which can reserve no more than 32 bits. Included by arch.h alone. */

/* The e500 has no lwsync, and most other 32-bit cores run it as sync anyway. */
#define LIGHT_SYNC "sync"

#include "arch/absent128.h"
#include "arch/absent64.h"
#include "arch/ppc.h"

#define CPU_NAME "ppc32"
#define CPU_CAS128_NAME "lqarx/stqcx."
#define CPU_CAS64_AT_ANY_OFFSET 0

static inline uint32_t cpu_detect(void) {
    return 0;
}

static inline const char *cpu_instructions(void) {
    return "lwarx/stwcx.";
}

ALWAYS_INLINE uint64_t cpu_nanos(void) {
    return __builtin_ppc_get_timebase() * 32; /* it follows the bus, at some tens of MHz */
}
