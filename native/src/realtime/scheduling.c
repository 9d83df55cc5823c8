#include "realtime/scheduling.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tandem/placement.h"

enum {
    /* Numbered as in proc(5). */
    NAME_FIELD = 2,
    PRIORITY_FIELD = 18,
    UNKNOWN = -1
};

/* No system call reports a priority that a thread has been lent. */
static int read_effective_priority(void) {
    int file = open("/proc/thread-self/stat", O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return UNKNOWN;
    }
    char line[512] = {0};
    ssize_t length = read(file, line, sizeof line - 1);
    close(file);
    const char *field = length > 0 ? strrchr(line, ')') : NULL;
    for (int number = NAME_FIELD; field != NULL && number < PRIORITY_FIELD; number++) {
        field = strchr(field + 1, ' ');
    }
    if (field == NULL) {
        return UNKNOWN;
    }
    /* It counts down from -2 for real time, and SCHED_DEADLINE is below them all. */
    long priority = -1 - strtol(field, NULL, 10);
    return priority < 0 ? 0 : priority > TANDEM_MAX_PRIORITY ? TANDEM_MAX_PRIORITY : (int)priority;
}

static int current_priority(void) {
    int priority = read_effective_priority();
    if (priority > TANDEM_ORDINARY_PRIORITY) {
        return priority;
    }
    /* There may be no /proc, and an emulator's shows 0. */
    struct sched_param own = {0};
    syscall(SYS_sched_getparam, 0L, &own);
    return own.sched_priority;
}

bool schedule_like_caller(pthread_t thread, scheduling *given) {
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) == 0 && !CPU_EQUAL(&cpus, &given->cpus) &&
        pthread_setaffinity_np(thread, sizeof cpus, &cpus) == 0) {
        given->cpus = cpus;
    }
    int priority = current_priority();
    if (!given->has_priority || given->priority != priority) {
        struct sched_param parameters = {.sched_priority = priority};
        int policy = priority == TANDEM_ORDINARY_PRIORITY ? SCHED_OTHER : SCHED_FIFO;
        given->has_priority = pthread_setschedparam(thread, policy, &parameters) == 0;
        given->priority = priority;
    }
    return given->has_priority;
}
