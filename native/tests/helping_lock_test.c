#include "realtime/helping_lock.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/kernel.h"
#include "realtime/futex.h"
#include "realtime/locker.h"
#include "support/stall.h"

enum {
    FUTEX_LOCK_PI2 = 13,
    RACE_MILLIS = 100
};

#define PATIENCE (10 * NANOS_PER_SECOND)

static struct shared {
    tandem_helping_lock lock;
    tandem_helping_lock other_lock;
    uint32_t is_taken;
    uint32_t entries;
    uint32_t deaths_told;
    uint32_t guarded_count;
} * shared;

static tandem_helping_lock *lock;

/* The linker sends the library's system calls here. */
static _Thread_local unsigned system_calls;
static bool kernel_is_old;

long __real_syscall(long number, ...);
long __wrap_syscall(long number, ...);

long __wrap_syscall(long number, ...) {
    long given[6] = {0};
    va_list list;
    va_start(list, number);
    for (unsigned i = 0; number == SYS_futex && i < COUNT_OF(given); i++) {
        given[i] = va_arg(list, long);
    }
    va_end(list);
    system_calls++;
    if (kernel_is_old && number == SYS_futex && (int)given[1] == FUTEX_LOCK_PI2) {
        errno = ENOSYS;
        return -1;
    }
    return __real_syscall(number, given[0], given[1], given[2], given[3], given[4], given[5]);
}

static void set_up(void) {
    shared = shared_memory(sizeof *shared);
    lock = &shared->lock;
}

static tandem_status acquire(int64_t timeout_ns) {
    return tandem_helping_lock_acquire(lock, timeout_ns);
}

static void release(void) {
    CHECK_OK(tandem_helping_lock_release(lock));
}

static void await_a_waiter(const tandem_helping_lock *awaited) {
    CHECK(this_locker.id != 0 || identify_this_locker());
    uint32_t mark = in_kernel_order(&this_locker, PI_HAS_WAITERS);
    while (!(cpu_load32(&awaited->private_words[LOCK_FUTEX], RELAXED) & mark)) {
        sleep_millis(1);
    }
}

TEST(it_is_reentrant_and_makes_no_system_call_without_a_rival) {
    set_up();
    CHECK_EQ(tandem_helping_lock_release(lock), TANDEM_NOT_OWNER);
    CHECK_OK(acquire(0));
    release();
    CHECK(system_calls > 0);
    system_calls = 0;
    CHECK_OK(acquire(TANDEM_FOREVER));
    CHECK_OK(acquire(0));
    release();
    CHECK(tandem_helping_lock_is_held(lock));
    release();
    CHECK(!tandem_helping_lock_is_held(lock));
    CHECK_EQ(tandem_helping_lock_release(lock), TANDEM_NOT_OWNER);
    CHECK_EQ(system_calls, 0);

    CHECK_OK(acquire(0));
    lock->private_words[LOCK_REENTRIES] = INT32_MAX;
    CHECK_EQ(acquire(0), TANDEM_FULL);
}

static void fail_to_get_in(void *unused) {
    (void)unused;
    CHECK(!tandem_helping_lock_is_held(lock));
    CHECK_EQ(acquire(0), TANDEM_TIMED_OUT);
    CHECK_EQ(acquire(INT64_MIN), TANDEM_TIMED_OUT);
    int64_t start = now_ns();
    system_calls = 0;
    CHECK_EQ(acquire(20 * NANOS_PER_MILLI), TANDEM_TIMED_OUT);
    CHECK(now_ns() - start >= 20 * NANOS_PER_MILLI);
    CHECK(system_calls < 10); /* it slept */
    CHECK_EQ(tandem_helping_lock_release(lock), TANDEM_NOT_OWNER);
}

static void on_another_thread(void (*body)(void *)) {
    stalled thread;
    stall_at(&thread, 0, body, NULL);
    let_finish(&thread);
}

TEST(neither_a_thread_nor_a_forked_child_can_take_or_release_it) {
    set_up();
    CHECK_OK(acquire(0));
    CHECK_EQ(await_child(spawn(fail_to_get_in, NULL)), EXITED);
    on_another_thread(fail_to_get_in);
    release();
}

TEST(a_timeout_works_on_a_kernel_that_has_only_the_wall_clock) {
    set_up();
    kernel_is_old = true;
    CHECK_OK(acquire(0));
    on_another_thread(fail_to_get_in);
    release();
}

static void count_under_the_lock(void *unused, unsigned number) {
    (void)unused;
    const int64_t timeouts[] = {TANDEM_FOREVER, TANDEM_FOREVER - 1, 20000, 0};
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        tandem_status status = acquire(timeouts[number]);
        CHECK(status == TANDEM_OK || (status == TANDEM_TIMED_OUT && number >= 2));
        if (status == TANDEM_OK) {
            uint32_t before = shared->guarded_count;
            if (cpu_fetch_add32(&shared->entries, 1, RELAXED) % 64 == 0) {
                sched_yield();
            }
            shared->guarded_count = before + 1;
            release();
        }
    }
}

static void count_on_four_threads(void *unused) {
    run_threads(4, count_under_the_lock, unused);
}

TEST(threads_of_two_processes_exclude_each_other) {
    set_up();
    pid_t child = spawn(count_on_four_threads, NULL);
    count_on_four_threads(NULL);
    CHECK_EQ(await_child(child), EXITED);
    CHECK(shared->entries > 0);
    CHECK_EQ(shared->guarded_count, shared->entries);
}

static void take_twice(void *unused) {
    (void)unused;
    CHECK_OK(acquire(0));
    CHECK_OK(acquire(0));
}

static void check_told_once(int64_t timeout_ns) {
    CHECK_EQ(acquire(timeout_ns), TANDEM_OWNER_DIED);
    CHECK(helping_lock_was_inherited(lock));
    release();
    CHECK(!tandem_helping_lock_is_held(lock));
    CHECK_OK(acquire(0));
    CHECK(!helping_lock_was_inherited(lock));
    release();
}

TEST(the_next_owner_is_told_when_a_thread_has_ended) {
    set_up();
    on_another_thread(take_twice);
    check_told_once(PATIENCE);
}

static void take_and_die(void *unused) {
    take_twice(unused);
    die(unused);
}

TEST(even_a_try_takes_it_from_a_killed_process_that_nobody_has_reaped) {
    set_up();
    pid_t child = spawn(take_and_die, NULL);
    siginfo_t about;
    CHECK_OK(waitid(P_PID, (id_t)child, &about, WEXITED | WNOWAIT));
    check_told_once(0);
    CHECK_EQ(await_child(child), KILLED);
}

/* The kernel would fail that unlock if a waiter came during it. */
TEST(an_heir_that_nobody_waits_for_unlocks_without_the_kernel) {
    set_up();
    CHECK_EQ(await_child(spawn(take_and_die, NULL)), KILLED);
    CHECK_EQ(acquire(0), TANDEM_OWNER_DIED);
    system_calls = 0;
    release();
    CHECK_EQ(system_calls, 0);
}

static void take_and_die_when_awaited(void *unused) {
    take_twice(unused);
    cpu_store32(&shared->is_taken, true, RELEASE);
    await_a_waiter(lock);
    die(unused);
}

static void await_taken(void) {
    while (!cpu_load32(&shared->is_taken, ACQUIRE)) {
        sleep_millis(1);
    }
}

TEST(a_sleeping_waiter_is_told_when_the_owner_is_killed) {
    set_up();
    pid_t child = spawn(take_and_die_when_awaited, NULL);
    await_taken();
    check_told_once(TANDEM_FOREVER);
    CHECK_EQ(await_child(child), KILLED);
}

static void take_and_count_deaths(void *unused, unsigned number) {
    (void)unused, (void)number;
    tandem_status status = acquire(PATIENCE);
    CHECK(status == TANDEM_OK || status == TANDEM_OWNER_DIED);
    cpu_fetch_add32(&shared->deaths_told, status == TANDEM_OWNER_DIED, RELAXED);
    cpu_fetch_add32(&shared->entries, 1, RELAXED);
    if (number % 2 == 0) {
        release();
    }
}

TEST(each_death_is_told_once_while_threads_race_to_inherit) {
    set_up();
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        run_threads(8, take_and_count_deaths, NULL);
    }
    uint32_t deaths = shared->entries / 2;
    take_and_count_deaths(NULL, 0);
    CHECK_EQ(shared->deaths_told, deaths);
}

static void try_in_vain(void *unused) {
    (void)unused;
    CHECK_EQ(acquire(20 * NANOS_PER_MILLI), TANDEM_TIMED_OUT);
}

TEST(a_slow_heir_does_not_rob_a_quicker_one) {
    set_up();
    for (unsigned point = 1; point <= 2; point++) {
        CHECK_EQ(await_child(spawn(take_and_die, NULL)), KILLED);
        stalled slow;
        CHECK(stall_at(&slow, point, try_in_vain, NULL));
        CHECK_EQ(acquire(0), TANDEM_OWNER_DIED);
        let_finish(&slow);
        release();
    }
}

TEST(a_thread_with_a_dead_owners_id_is_told_and_not_taken_for_it) {
    set_up();
    take_twice(NULL);
    this_locker.token += 2;
    CHECK_EQ(tandem_helping_lock_release(lock), TANDEM_NOT_OWNER);
    check_told_once(0);
}

static void be_refused(void *unused) {
    (void)unused;
    CHECK_EQ(acquire(PATIENCE), TANDEM_DENIED);
}

static void try_from_a_new_namespace(void *unused) {
    if (unshare(CLONE_NEWPID) == 0) {
        cpu_store32(&shared->is_taken, true, RELAXED);
        CHECK_EQ(await_child(spawn(be_refused, unused)), EXITED);
    }
}

TEST(a_process_of_another_pid_namespace_is_refused) {
    set_up();
    CHECK_OK(acquire(0));
    CHECK_EQ(await_child(spawn(try_from_a_new_namespace, NULL)), EXITED);
    if (!shared->is_taken) {
        skip_outside_ci("a new PID namespace is not permitted");
    }
    release();
}

static void lock_in_opposite_orders(void *unused, unsigned number) {
    (void)unused;
    tandem_helping_lock *first = number == 0 ? lock : &shared->other_lock;
    tandem_helping_lock *second = number == 0 ? &shared->other_lock : lock;
    CHECK_OK(tandem_helping_lock_acquire(first, 0));
    if (number == 0) {
        await_taken();
        CHECK_OK(tandem_helping_lock_acquire(second, TANDEM_FOREVER));
        CHECK_OK(tandem_helping_lock_release(second));
    } else {
        cpu_store32(&shared->is_taken, true, RELEASE);
        await_a_waiter(first);
        CHECK_EQ(tandem_helping_lock_acquire(second, 20 * NANOS_PER_MILLI), TANDEM_TIMED_OUT);
    }
    CHECK_OK(tandem_helping_lock_release(first));
}

TEST(a_timeout_breaks_a_deadlock) {
    set_up();
    run_threads(2, lock_in_opposite_orders, NULL);
}
