/* Real-time threads. None spins: the scheduler alone decides the order of events. */
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "support/stall.h"
#include "tandem/atomic.h"
#include "tandem/helping_lock.h"
#include "tandem/placement.h"

enum {
    LOW = 10,
    MEDIUM = 20,
    HIGH = 30,
    DIRECTOR = 40,
    NOBODY = 65534,
    MAX_SECONDS = 10
};

static int policy(void) {
    return sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;
}

/* Not sched_getcpu, which is always 0 under qemu for x86-64. */
static int current_cpu(void) {
    unsigned cpu = 0;
    CHECK_OK(syscall(SYS_getcpu, &cpu, NULL, NULL));
    return (int)cpu;
}

/* Should a thread spin after all, the kernel kills the process after a second. */
static void require_real_time(void) {
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){1000000, 1000000});
    alarm(MAX_SECONDS);
    if (tandem_placement_set_priority(DIRECTOR) == TANDEM_DENIED) {
        skip_outside_ci("SCHED_FIFO is not permitted");
    }
    CHECK_OK(tandem_placement_set_priority(TANDEM_ORDINARY_PRIORITY));
}

static void check_ordinary(void *unused, unsigned number) {
    (void)unused, (void)number;
    CHECK_EQ(policy(), SCHED_OTHER);
}

TEST(a_priority_is_set_for_this_thread_alone) {
    CHECK_EQ(tandem_placement_set_priority(-1), TANDEM_INVALID);
    CHECK_EQ(tandem_placement_set_priority(TANDEM_MAX_PRIORITY + 1), TANDEM_INVALID);
    require_real_time();
    CHECK_OK(tandem_placement_set_priority(LOW));
    struct sched_param parameters;
    CHECK_OK(sched_getparam(0, &parameters));
    CHECK(policy() == SCHED_FIFO && parameters.sched_priority == LOW);
    run_threads(1, check_ordinary, NULL);
    CHECK_OK(tandem_placement_set_priority(TANDEM_ORDINARY_PRIORITY));
    CHECK_EQ(policy(), SCHED_OTHER);
}

TEST(a_priority_is_denied_without_permission) {
    CHECK_OK(setrlimit(RLIMIT_RTPRIO, &(struct rlimit){0, 0}));
    CHECK(geteuid() != 0 || setuid(NOBODY) == 0);
    CHECK_EQ(tandem_placement_set_priority(LOW), TANDEM_DENIED);
    CHECK_EQ(policy(), SCHED_OTHER);
}

TEST(a_thread_moves_to_each_cpu_and_is_freed_again) {
    cpu_set_t allowed;
    CHECK_OK(tandem_placement_set_cpu(TANDEM_ANY_CPU));
    CHECK_OK(sched_getaffinity(0, sizeof allowed, &allowed));
    for (int cpu = 0; cpu < 64; cpu++) {
        bool is_allowed = CPU_ISSET(cpu, &allowed);
        CHECK_EQ(tandem_placement_set_cpu(cpu), is_allowed ? TANDEM_OK : TANDEM_INVALID);
        CHECK(!is_allowed || current_cpu() == cpu);
    }
    CHECK_EQ(tandem_placement_set_cpu(-2), TANDEM_INVALID);
    CHECK_EQ(tandem_placement_set_cpu(1 << 20), TANDEM_INVALID);
    cpu_set_t afterwards;
    CHECK_OK(tandem_placement_set_cpu(TANDEM_ANY_CPU));
    CHECK_OK(sched_getaffinity(0, sizeof afterwards, &afterwards));
    CHECK(CPU_EQUAL(&allowed, &afterwards));
}

static struct {
    bool helps;
    pthread_mutex_t mutex;
    tandem_helping_lock lock;
    sem_t ready;
    sem_t cues[3];
    uint32_t event_count;
    char events[8];
} stage = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static void note(char event) {
    stage.events[tandem_atomic_fetch_add32(&stage.event_count, 1, TANDEM_RELAXED)] = event;
}

static void lock(void) {
    CHECK_OK(stage.helps ? (int)tandem_helping_lock_acquire(&stage.lock, TANDEM_FOREVER)
                         : pthread_mutex_lock(&stage.mutex));
}

static void unlock(void) {
    CHECK_OK(stage.helps ? (int)tandem_helping_lock_release(&stage.lock)
                         : pthread_mutex_unlock(&stage.mutex));
}

/* The director outranks the others, so all three are ready to run before any does. */
static void direct(void) {
    for (unsigned i = 0; i < COUNT_OF(stage.cues); i++) {
        await_post(&stage.ready);
    }
    sleep_millis(5); /* they reach their cues, and so hold no lock of an emulator or a sanitizer */
    for (unsigned i = 0; i < COUNT_OF(stage.cues); i++) {
        sem_post(&stage.cues[i]);
    }
}

static void act(void *unused, unsigned number) {
    (void)unused;
    const int priorities[] = {LOW, MEDIUM, HIGH, DIRECTOR};
    int priority = priorities[number];
    CHECK_OK(tandem_placement_set_priority(priority));
    if (priority == DIRECTOR) {
        direct();
        return;
    }
    if (priority == LOW) {
        lock();
    }
    sem_post(&stage.ready);
    await_post(&stage.cues[number]);
    if (priority == LOW) {
        note('l');
        unlock();
    } else if (priority == MEDIUM) {
        note('m');
    } else {
        note('?');
        lock();
        note('h');
        unlock();
    }
}

/* '?': high asks for the lock. 'l': low, which holds it, finishes. 'h': high has it. 'm': medium,
 * which needs no lock, runs. */
static const char *order_of_events(bool helps) {
    require_real_time();
    CHECK_OK(tandem_placement_set_cpu(current_cpu())); /* the threads inherit it */
    stage.helps = helps;
    sem_init(&stage.ready, 0, 0);
    for (unsigned i = 0; i < COUNT_OF(stage.cues); i++) {
        sem_init(&stage.cues[i], 0, 0);
    }
    run_threads(4, act, NULL);
    return stage.events;
}

TEST(a_plain_mutex_lets_medium_run_before_high) {
    CHECK(strcmp(order_of_events(false), "?mlh") == 0);
}

TEST(a_helping_lock_lets_high_run_before_medium) {
    CHECK(strcmp(order_of_events(true), "?lhm") == 0);
}
