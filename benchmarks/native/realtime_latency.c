/* The paper's tables 2 and 3: how late a SCHED_FIFO thread is, on a CPU that it shares with two
 * ordinary threads. Those do a unit of work, then a synchronised step, and so on.
 *
 * Queues: the step wakes the urgent thread when its period is up. The latency runs from just before
 * that call until the urgent thread is back from its wait.
 * Transfers: the step is a transfer. A timer wakes the urgent thread, and the latency runs from
 * when it was due until it has made a transfer of its own. */
#include <sched.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>

#include "realtime_bench.h"
#include "tandem/placement.h"
#include "tandem/wait_queue.h"

enum {
    PRIORITY = 50,
    PERIOD_NS = 50000,
    WARM_UP_SAMPLES = 50,
    MAX_SAMPLES = 1 << 18
};

/* When the urgent thread was signalled, or 0 once it has responded. */
static uint64_t called_at;
static tandem_wait_queue *queue;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static sem_t signal_semaphore;

static bool is_called(void *unused) {
    (void)unused;
    return cpu_load64(&called_at, ACQUIRE) != 0;
}

static void await_queue(void) {
    require(tandem_wait_queue_await(queue, is_called, NULL, TANDEM_FOREVER) == TANDEM_OK,
            "no wait");
}

static void wake_queue(void) {
    tandem_wait_queue_wake_one(queue);
}

static void await_condition(void) {
    pthread_mutex_lock(&bank.mutex);
    while (!is_called(NULL)) {
        pthread_cond_wait(&condition, &bank.mutex);
    }
    pthread_mutex_unlock(&bank.mutex);
}

/* Signalling after the unlock spares the woken thread a wait for the mutex. */
static void wake_condition(void) {
    pthread_mutex_lock(&bank.mutex);
    pthread_mutex_unlock(&bank.mutex);
    pthread_cond_signal(&condition);
}

static void await_signal_semaphore(void) {
    await_semaphore(&signal_semaphore);
}

static void post_signal_semaphore(void) {
    sem_post(&signal_semaphore);
}

static const struct method {
    const char *name;
    void (*step)(void);
    void (*await)(void); /* NULL for a transfer */
} methods[] = {{"queue", wake_queue, await_queue},
               {"condition", wake_condition, await_condition},
               {"post", post_signal_semaphore, await_signal_semaphore},
               {"semaphore", transfer_by_semaphore, NULL},
               {"mutex", transfer_by_mutex, NULL},
               {"helping", transfer_by_helping_lock, NULL},
               {"transfer", transfer_by_dcas, NULL},
               {NULL, NULL, NULL}};

static const struct method *method;
static work_unit work;
static int cpu;
static int64_t duration;
static uint64_t next_due;
static uint32_t is_over;
static int64_t samples[MAX_SAMPLES];
static size_t sample_count;

/* Only the thread whose CAS sets next_due to UINT64_MAX signals the urgent thread. */
static void call_if_due(void) {
    uint64_t due = cpu_load64(&next_due, ACQUIRE);
    if ((uint64_t)now_ns() >= due && cpu_cas64(&next_due, &due, UINT64_MAX, ACQUIRE)) {
        cpu_store64(&called_at, (uint64_t)now_ns(), RELEASE);
        method->step();
    }
}

static void run_load(void) {
    for (volatile uint32_t seed = 1; !cpu_load32(&is_over, RELAXED); seed = work(seed)) {
        if (method->await != NULL) {
            call_if_due();
        } else {
            method->step();
        }
    }
}

/* Waits and responds once. Returns the time from which the latency is measured. */
static int64_t respond(int64_t due) {
    if (method->await != NULL) {
        cpu_store64(&next_due, (uint64_t)due, RELEASE);
        method->await();
        return (int64_t)cpu_exchange64(&called_at, 0, RELAXED);
    }
    struct timespec until = {(time_t)(due / NANOS_PER_SECOND), (long)(due % NANOS_PER_SECOND)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    method->step();
    return due;
}

static void run_urgent(void) {
    /* If this is denied, the suite has already warned. Timer slack would delay an ordinary
     * thread. */
    if (tandem_placement_set_priority(PRIORITY) != TANDEM_OK) {
        prctl(PR_SET_TIMERSLACK, 1);
    }
    for (unsigned i = 0; i < WARM_UP_SAMPLES; i++) {
        respond(now_ns() + PERIOD_NS);
    }
    int64_t end = now_ns() + duration;
    do {
        int64_t start = respond(now_ns() + PERIOD_NS);
        samples[sample_count++] = now_ns() - start;
    } while (sample_count < MAX_SAMPLES && now_ns() < end);
    cpu_store32(&is_over, true, RELAXED);
}

static void run_role(unsigned number) {
    require(tandem_placement_set_cpu(cpu) == TANDEM_OK, "cannot stay on one CPU");
    if (number == 0) {
        run_urgent();
    } else {
        run_load();
    }
}

static int ascending(const void *first, const void *second) {
    int64_t difference = *(const int64_t *)first - *(const int64_t *)second;
    return (difference > 0) - (difference < 0);
}

figures measure_latency(const char *method_name, const char *load, int64_t nanos) {
    for (method = methods; method->name != NULL && strcmp(method->name, method_name) != 0;) {
        method++;
    }
    require(method->name != NULL, "no such method");
    require(tandem_wait_queue_create(1, &queue) == TANDEM_OK, "no queue");
    sem_init(&signal_semaphore, 0, 0);
    memset(samples, 0, sizeof samples); /* so that no sample pays for a page fault */
    work = load_named(load);
    cpu = sched_getcpu();
    duration = nanos;
    next_due = UINT64_MAX;
    nanos_for(3, run_role);
    tandem_wait_queue_destroy(queue);

    qsort(samples, sample_count, sizeof samples[0], ascending);
    int64_t median = samples[sample_count / 2];
    return (figures){(double)median, samples[sample_count * 999 / 1000], samples[sample_count - 1]};
}
