/* realtime_bench MILLIS cost THREADS OPERATION
 * realtime_bench MILLIS latency LOAD METHOD
 *
 * The tables of "Implementation of Non-blocking Synchronization in Embedded Operating System". */
#include "realtime_bench.h"

#include <inttypes.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    SPARE_SECONDS = 20
};

accounts bank;

static void open_bank(void) {
    sem_init(&bank.semaphore, 0, 1);
    pthread_mutexattr_t inheriting;
    pthread_mutexattr_init(&inheriting);
    pthread_mutexattr_setprotocol(&inheriting, PTHREAD_PRIO_INHERIT);
    require(pthread_mutex_init(&bank.mutex, &inheriting) == 0, "no priority-inheriting mutex");
}

static figures measure(bool is_cost, const char *setting, const char *subject, int64_t nanos) {
    return is_cost ? measure_cost(subject, (unsigned)strtoul(setting, NULL, 10), nanos)
                   : measure_latency(subject, setting, nanos);
}

int main(int argc, char **argv) {
    require(argc == 5, "expected MILLIS cost|latency THREADS|LOAD SUBJECT");
    int64_t nanos = strtoll(argv[1], NULL, 10) * NANOS_PER_MILLI;
    require(nanos > 0, "expected a positive MILLIS");
    bool is_cost = strcmp(argv[2], "cost") == 0;
    /* A real-time thread that spun for a second, or a run that hung, would be killed. */
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){1000000, 1000000});
    alarm((unsigned)(nanos / NANOS_PER_SECOND) + SPARE_SECONDS);
    open_bank();

    figures found = measure(is_cost, argv[3], argv[4], nanos);
    if (is_cost) {
        printf("TIME %f\n", found.typical);
    } else {
        printf("P50 %f\nP999 %" PRId64 "\nMAX %" PRId64 "\n", found.typical, found.p999,
               found.maximum);
    }
    return EXIT_SUCCESS;
}
