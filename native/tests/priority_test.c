/* Real-time threads. The scheduler alone decides the order of events. */
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/kernel.h"
#include "realtime/proxy_waiter.h"
#include "support/stall.h"
#include "tandem/atomic.h"
#include "tandem/helping_lock.h"
#include "tandem/placement.h"

enum {
    LOWEST = 5,
    LOW = 10,
    MEDIUM = 20,
    HIGH = 30,
    COORDINATOR = 40,
    NOBODY = 65534,
    MAX_SECONDS = 10,
    TRIES = 20,
    HOLD_MILLIS = 800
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

/* Another run's real-time threads would keep ours off the CPUs. Any file that all runs share will
 * do for the lock, which ends with the process. */
static void wait_for_other_runs(void) {
    CHECK_OK(flock(open("/proc/sys/kernel", O_RDONLY | O_CLOEXEC), LOCK_EX));
}

/* Should a thread spin after all, the kernel kills the process after a second. */
static void require_real_time(void) {
    wait_for_other_runs();
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){1000000, 1000000});
    alarm(MAX_SECONDS);
    if (tandem_placement_set_priority(COORDINATOR) == TANDEM_DENIED) {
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
    int64_t timeout_ns;
    pthread_mutex_t mutex;
    tandem_helping_lock lock;
    tandem_helping_lock inner_lock;
    tandem_helping_lock busy_lock;
    sem_t ready;
    sem_t start_signals[5];
    uint32_t event_count;
    char events[8];
} stage = {.timeout_ns = TANDEM_FOREVER, .mutex = PTHREAD_MUTEX_INITIALIZER};

static void note(char event) {
    stage.events[tandem_atomic_fetch_add32(&stage.event_count, 1, TANDEM_RELAXED)] = event;
}

static void lock(void) {
    CHECK_OK(stage.helps ? (int)tandem_helping_lock_acquire(&stage.lock, stage.timeout_ns)
                         : pthread_mutex_lock(&stage.mutex));
}

static void unlock(void) {
    CHECK_OK(stage.helps ? (int)tandem_helping_lock_release(&stage.lock)
                         : pthread_mutex_unlock(&stage.mutex));
}

/* The coordinator has the highest priority, so all are ready to run before any does. */
static void coordinate(unsigned actors) {
    for (unsigned i = 0; i < actors; i++) {
        await_post(&stage.ready);
    }
    sleep_millis(5); /* they block, and so hold no lock of an emulator or a sanitizer */
    for (unsigned i = 0; i < COUNT_OF(stage.start_signals); i++) {
        sem_post(&stage.start_signals[i]);
    }
}

/* A thread's first timed wait starts a thread, in which an emulator or a sanitizer may block. */
static void warm_up_timed_waits(void) {
    CHECK_EQ(tandem_helping_lock_acquire(&stage.busy_lock, NANOS_PER_MILLI), TANDEM_TIMED_OUT);
}

static void play(int priority) {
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

static void act(void *unused, unsigned number) {
    (void)unused;
    const int priorities[] = {LOW, MEDIUM, HIGH, COORDINATOR};
    int priority = priorities[number];
    CHECK_OK(tandem_placement_set_priority(priority));
    if (priority == COORDINATOR) {
        coordinate(3);
        return;
    }
    warm_up_timed_waits();
    if (priority == LOW) {
        lock();
    }
    sem_post(&stage.ready);
    await_post(&stage.start_signals[number]);
    play(priority);
}

/* '?': high asks for the lock. 'l': low, which holds it, finishes. 'h': high has it. 'm': medium,
 * which needs no lock, runs. 'i': the lowest, which holds an inner lock, finishes. */
static const char *perform(bool helps, unsigned threads, void (*role)(void *, unsigned)) {
    require_real_time();
    CHECK_OK(tandem_placement_set_cpu(current_cpu())); /* the threads inherit it */
    stage.helps = helps;
    sem_init(&stage.ready, 0, 0);
    for (unsigned i = 0; i < COUNT_OF(stage.start_signals); i++) {
        sem_init(&stage.start_signals[i], 0, 0);
    }
    CHECK_OK(tandem_helping_lock_acquire(&stage.busy_lock, 0));
    run_threads(threads, role, NULL);
    return stage.events;
}

static const char *order_of_events(bool helps) {
    return perform(helps, 4, act);
}

TEST(a_plain_mutex_lets_medium_run_before_high) {
    CHECK(strcmp(order_of_events(false), "?mlh") == 0);
}

TEST(a_helping_lock_lets_high_run_before_medium) {
    CHECK(strcmp(order_of_events(true), "?lhm") == 0);
}

TEST(a_timed_wait_lets_high_run_before_medium) {
    stage.timeout_ns = MAX_SECONDS * NANOS_PER_SECOND;
    CHECK(strcmp(order_of_events(true), "?lhm") == 0);
}

/* High waits for a lock whose owner, which is low, then starts a timed wait for the lowest. */
static void act_in_a_chain(void *unused, unsigned number) {
    (void)unused;
    const int priorities[] = {LOW, MEDIUM, HIGH, COORDINATOR, LOWEST};
    int priority = priorities[number];
    CHECK_OK(tandem_placement_set_priority(priority));
    if (priority == COORDINATOR) {
        coordinate(4);
        return;
    }
    warm_up_timed_waits();
    if (priority == LOW) {
        lock();
    } else if (priority == LOWEST) {
        CHECK_OK(tandem_helping_lock_acquire(&stage.inner_lock, 0));
    }
    sem_post(&stage.ready);
    await_post(&stage.start_signals[number]);
    if (priority == LOWEST) {
        note('i');
        CHECK_OK(tandem_helping_lock_release(&stage.inner_lock));
        return;
    }
    if (priority == LOW) {
        CHECK_OK(tandem_helping_lock_acquire(&stage.inner_lock, MAX_SECONDS * NANOS_PER_SECOND));
        CHECK_OK(tandem_helping_lock_release(&stage.inner_lock));
    }
    play(priority);
}

TEST(a_timed_wait_passes_on_a_priority_that_it_was_lent) {
    CHECK(strcmp(perform(true, 5, act_in_a_chain), "?ilhm") == 0);
}

static struct {
    int cpus[2];
    int waiters_priority;
    uint32_t is_over;
} race;

static void hold_and_keep_running(void) {
    CHECK_OK(tandem_helping_lock_acquire(&stage.lock, 0));
    sem_post(&stage.ready);
    int64_t end = millis_now() + HOLD_MILLIS;
    while (!tandem_atomic_load32(&race.is_over, TANDEM_RELAXED) && millis_now() < end) {
    }
    CHECK_OK(tandem_helping_lock_release(&stage.lock));
}

/* A wait that overruns spins in the kernel. A thread that was late without that proves nothing. */
static bool was_kept_from_running(void) {
    struct timespec used;
    CHECK_OK(clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used));
    return used.tv_sec == 0 && used.tv_nsec < HOLD_MILLIS / 4 * NANOS_PER_MILLI;
}

/* The tries need a fortieth of the time for which the lock is held, so none may get it. */
static void make_timed_tries_or_hold(void *unused, unsigned number) {
    (void)unused;
    CHECK_OK(tandem_placement_set_cpu(race.cpus[number]));
    CHECK_OK(tandem_placement_set_priority(number == 0 ? LOW : race.waiters_priority));
    if (number == 0) {
        hold_and_keep_running();
        return;
    }
    await_post(&stage.ready);
    for (unsigned i = 0; i < TRIES; i++) {
        tandem_status status = tandem_helping_lock_acquire(&stage.lock, NANOS_PER_MILLI);
        if (status == TANDEM_OK && was_kept_from_running()) {
            CHECK_OK(tandem_helping_lock_release(&stage.lock));
            return;
        }
        CHECK_EQ(status, TANDEM_TIMED_OUT);
    }
    tandem_atomic_store32(&race.is_over, true, TANDEM_RELAXED);
}

static void require_two_cpus(void) {
    cpu_set_t allowed;
    CHECK_OK(sched_getaffinity(0, sizeof allowed, &allowed));
    unsigned found = 0;
    for (int cpu = 0; cpu < CPU_SETSIZE && found < 2; cpu++) {
        if (CPU_ISSET(cpu, &allowed)) {
            race.cpus[found++] = cpu;
        }
    }
    if (found < 2) {
        skip_outside_ci("there is one CPU");
    }
}

TEST(a_timed_wait_ends_in_time_while_the_owner_runs_on_another_cpu) {
    require_real_time();
    require_two_cpus();
    if (!kernel_requeues_safely()) {
        skip_outside_ci("this kernel's timed waits can be late");
    }
    /* New threads inherit this CPU. One that started on the holder's CPU would not run until the
     * holder ends. */
    CHECK_OK(tandem_placement_set_cpu(race.cpus[1]));
    sem_init(&stage.ready, 0, 0);
    const int priorities[] = {HIGH, TANDEM_MAX_PRIORITY, TANDEM_ORDINARY_PRIORITY};
    for (unsigned i = 0; i < COUNT_OF(priorities); i++) {
        race.waiters_priority = priorities[i];
        race.is_over = false;
        for (unsigned round = 0; !race.is_over; round++) {
            CHECK(round < 3);
            run_threads(2, make_timed_tries_or_hold, NULL);
        }
    }
}
