#include "tandem/placement.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    MAX_CPUS = 8192 /* Linux's own limit */
};

static tandem_status status_of(long result) {
    if (result == 0) {
        return TANDEM_OK;
    }
    if (errno == EINVAL) {
        return TANDEM_INVALID;
    }
    return errno == EPERM ? TANDEM_DENIED : TANDEM_SYSTEM;
}

tandem_status tandem_placement_set_priority(int priority) {
    if (priority < TANDEM_ORDINARY_PRIORITY || priority > TANDEM_MAX_PRIORITY) {
        return TANDEM_INVALID;
    }
    int policy = priority == TANDEM_ORDINARY_PRIORITY ? SCHED_OTHER : SCHED_FIFO;
    struct sched_param parameters = {.sched_priority = priority};
    /* The bare call, because musl's wrapper always fails. Without the flag, a pool's thread that
     * this one happens to start would be real-time too. */
    return status_of(syscall(SYS_sched_setscheduler, 0, policy | SCHED_RESET_ON_FORK, &parameters));
}

tandem_status tandem_placement_set_cpu(int cpu) {
    if (cpu < TANDEM_ANY_CPU || cpu >= MAX_CPUS) {
        return TANDEM_INVALID;
    }
    cpu_set_t allowed[MAX_CPUS / CPU_SETSIZE];
    memset(allowed, cpu == TANDEM_ANY_CPU ? 0xff : 0, sizeof allowed);
    if (cpu != TANDEM_ANY_CPU) {
        CPU_SET_S((size_t)cpu, sizeof allowed, allowed);
    }
    return status_of(sched_setaffinity(0, sizeof allowed, allowed));
}
