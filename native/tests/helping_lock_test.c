#include "realtime/helping_lock.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/kernel.h"
#include "realtime/futex.h"
#include "realtime/locker.h"
#include "realtime/proxy_waiter.h"
#include "support/stall.h"

enum {
    FUTEX_WAIT_REQUEUE_PI = 11,
    FUTEX_LOCK_PI2 = 13,
    RACE_MILLIS = 100
};

#define LONG_TIMEOUT_NS (10 * NANOS_PER_SECOND)

static struct shared {
    tandem_helping_lock lock;
    tandem_helping_lock other_lock;
    uint32_t is_taken;
    uint32_t entries;
    uint32_t deaths_told;
    uint32_t guarded_count;
    int64_t timeout_ns;
    bool has_container;
    pid_t owner;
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
    unsigned count = number == SYS_futex ? COUNT_OF(given) : number == SYS_gettid ? 0 : 2;
    for (unsigned i = 0; i < count; i++) {
        given[i] = va_arg(list, long);
    }
    va_end(list);
    system_calls++;
    if (kernel_is_old && number == SYS_futex &&
        ((int)given[1] == FUTEX_LOCK_PI2 || (int)given[1] == FUTEX_WAIT_REQUEUE_PI)) {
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

TEST(it_is_reentrant_and_makes_no_system_call_without_a_contender) {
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
    check_told_once(LONG_TIMEOUT_NS);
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
TEST(the_owner_after_a_death_unlocks_without_the_kernel_if_nobody_waits) {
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
    tandem_status status = acquire(LONG_TIMEOUT_NS);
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

TEST(a_slow_recovery_does_not_take_the_lock_from_its_new_owner) {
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
    CHECK_EQ(acquire(LONG_TIMEOUT_NS), TANDEM_DENIED);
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

static void sleep_until_killed(void *unused) {
    (void)unused;
    pause();
}

/* The first process of a container starts a second, which gets the same id each time. */
static void hold_and_die_as_second(void) {
    pid_t owner = spawn(take_and_die, NULL);
    shared->owner = owner;
    CHECK_EQ(await_child(owner), KILLED);
}

static void inherit_while_the_id_is_reused(void) {
    pid_t bystander = spawn(sleep_until_killed, NULL);
    CHECK_EQ(bystander, shared->owner);
    /* The kernel gives an old namespace's number to a new one, but not on demand. */
    lock->private_words[LOCK_NAMESPACE] = 0;
    check_told_once(shared->timeout_ns);
    kill_child(bystander);
}

static void (*container_body)(void);

static void run_container_body(void *unused) {
    (void)unused;
    container_body();
}

static void start_container(void *unused) {
    shared->has_container = unshare(CLONE_NEWPID) == 0;
    if (shared->has_container) {
        CHECK_EQ(await_child(spawn(run_container_body, unused)), EXITED);
    }
}

static void in_a_container(void (*body)(void)) {
    container_body = body;
    CHECK_EQ(await_child(spawn(start_container, NULL)), EXITED);
    if (!shared->has_container) {
        skip_outside_ci("a new PID namespace is not permitted");
    }
}

static void require_thread_serials(void) {
    if (token_of((uint32_t)getpid()) == 0) {
        skip_outside_ci("before Linux 6.9, nothing tells two threads of one id apart");
    }
}

TEST(a_restarted_container_is_told_though_a_bystander_has_the_owners_id) {
    set_up();
    require_thread_serials();
    const int64_t timeouts[] = {0, LONG_TIMEOUT_NS, TANDEM_FOREVER};
    for (unsigned i = 0; i < COUNT_OF(timeouts); i++) {
        *shared = (struct shared){.timeout_ns = timeouts[i]};
        in_a_container(hold_and_die_as_second);
        in_a_container(inherit_while_the_id_is_reused);
    }
}

/* Gives the lock the state in which an earlier thread of the caller's id left it. */
static void outdate_the_token(void) {
    require_thread_serials();
    lock->private_words[LOCK_TOKEN] ^= UINT32_C(1) << 31;
}

static void inherit_or_follow(void *unused) {
    take_and_count_deaths(unused, 0);
}

TEST(a_thread_with_the_dead_owners_id_and_another_do_not_both_inherit) {
    set_up();
    for (unsigned point = 1; point <= 2; point++) {
        shared->deaths_told = 0;
        take_twice(NULL);
        outdate_the_token();
        stalled other;
        CHECK(stall_at(&other, point, inherit_or_follow, NULL));
        bool has_reserved = point == 2;
        CHECK_EQ(acquire(0), has_reserved ? TANDEM_TIMED_OUT : TANDEM_OWNER_DIED);
        sem_post(&other.released);
        if (!has_reserved) {
            await_a_waiter(lock);
            release();
        }
        let_finish(&other);
        CHECK_EQ(shared->deaths_told, has_reserved);
    }
}

static void die_with_a_reservation(void *unused) {
    at_point("lock.reserved", 1, die, NULL);
    inherit_or_follow(unused);
}

TEST(a_dead_threads_reservation_does_not_stop_a_thread_with_the_owners_id) {
    set_up();
    take_twice(NULL);
    outdate_the_token();
    CHECK_EQ(await_child(spawn(die_with_a_reservation, NULL)), KILLED);
    check_told_once(0);
}

static void be_tried_in_vain(void *unused) {
    CHECK_EQ(await_child(spawn(try_in_vain, unused)), EXITED);
}

TEST(an_owner_that_has_yet_to_write_its_token_is_not_taken_for_dead) {
    set_up();
    CHECK_OK(acquire(0));
    release();
    outdate_the_token();
    at_point("lock.recording_owner", 1, be_tried_in_vain, NULL);
    CHECK_OK(acquire(0));
    release();
}

TEST(a_thread_with_a_dead_owners_token_too_is_told_as_after_an_exec) {
    set_up();
    take_twice(NULL);
    this_locker.first_hold ^= UINT32_C(1) << HOLDS_SALT_SHIFT;
    CHECK(!tandem_helping_lock_is_held(lock));
    check_told_once(0);
}

TEST(unlocking_clears_the_lock_and_a_live_owner_with_a_random_token_keeps_it) {
    set_up();
    for (unsigned holds = 0; holds < 2 * MAX_SALTED_REENTRIES; holds++) {
        CHECK_OK(acquire(0));
    }
    for (unsigned holds = 0; holds < 2 * MAX_SALTED_REENTRIES; holds++) {
        release();
    }
    CHECK_EQ(lock->private_words[LOCK_FUTEX], 0);
    CHECK_EQ(lock->private_words[LOCK_REENTRIES], 0);
    lock->private_words[LOCK_FUTEX] = this_locker.id;
    lock->private_words[LOCK_TOKEN] = ~this_locker.token | TOKEN_RANDOM;
    be_tried_in_vain(NULL);
}

static void be_told(void *unused) {
    (void)unused;
    check_told_once(LONG_TIMEOUT_NS);
}

TEST(the_next_owner_of_an_abandoned_lock_is_told_whether_it_waits_or_not) {
    set_up();
    CHECK_OK(acquire(0));
    CHECK_OK(helping_lock_abandon(lock));
    check_told_once(0);

    CHECK_OK(acquire(0));
    pid_t child = spawn(be_told, NULL);
    await_a_waiter(lock);
    sleep_millis(10);
    CHECK_OK(helping_lock_abandon(lock));
    CHECK_EQ(await_child(child), EXITED);
}

static void take_and_sleep(void *unused) {
    take_twice(unused);
    cpu_store32(&shared->is_taken, true, RELEASE);
    sleep_until_killed(unused);
}

static void kill_the_owner(void *owner) {
    kill_child(*(pid_t *)owner);
}

TEST(a_timed_waiter_is_told_of_a_death_just_before_its_sleep) {
    set_up();
    if (!kernel_requeues_safely()) {
        skip_outside_ci("proxy waiters are not used on this kernel");
    }
    pid_t owner = spawn(take_and_sleep, NULL);
    await_taken();
    at_point("lock.before_proxy_wait", 1, kill_the_owner, &owner);
    int64_t start = now_ns();
    check_told_once(LONG_TIMEOUT_NS);
    CHECK(now_ns() - start < LONG_TIMEOUT_NS);
}

static unsigned count_threads(void) {
    struct stat about;
    CHECK_OK(stat("/proc/self/task", &about));
    return (unsigned)about.st_nlink;
}

TEST(a_timed_waiter_leaves_no_thread_behind) {
    set_up();
    CHECK_OK(acquire(0));
    on_another_thread(try_in_vain); /* a sanitizer starts a thread of its own with the first */
    unsigned before = count_threads();
    for (unsigned i = 0; i < 4; i++) {
        on_another_thread(try_in_vain);
    }
    while (count_threads() > before) {
        sleep_millis(1);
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
