#include "tandem/wait_queue.h"

#include <sched.h>

#include "arch/arch.h"
#include "os/kernel.h"
#include "realtime/wait_list.h"
#include "support/stall.h"

enum {
    CAPACITY = 8,
    RACE_MILLIS = 100
};

#define LONG_TIMEOUT_NS (5 * NANOS_PER_SECOND)

static tandem_wait_queue *queue;

static void open_queue(void) {
    tandem_wait_queue_destroy(queue);
    CHECK_OK(tandem_wait_queue_create(CAPACITY, &queue));
}

static void check_empty_and_free(void) {
    CHECK_EQ(queue->waiters, 0);
    CHECK_EQ(queue->nodes[WAIT_HEAD].next, WAIT_HEAD);
    for (uint32_t i = 0; i < queue->node_count; i++) {
        CHECK(queue->nodes[i].users == 0 && !queue->nodes[i].is_listed);
    }
}

TEST(capacity_is_checked_and_exact) {
    CHECK_EQ(tandem_wait_queue_create(0, &queue), TANDEM_INVALID);
    CHECK_EQ(tandem_wait_queue_create(TANDEM_WAIT_QUEUE_MAX_CAPACITY + 1, &queue), TANDEM_INVALID);
    open_queue();
    uint32_t last = WAIT_HEAD;
    for (unsigned i = 0; i < CAPACITY; i++) {
        last = wait_list_join(queue);
        CHECK(last != WAIT_HEAD);
    }
    CHECK_EQ(tandem_wait_queue_await(queue, NULL, NULL, TANDEM_FOREVER), TANDEM_FULL);
    wait_list_leave(queue, last);
    CHECK_EQ(tandem_wait_queue_await(queue, NULL, NULL, 0), TANDEM_TIMED_OUT);
}

TEST(a_wait_times_out_and_an_earlier_wake_is_not_remembered) {
    open_queue();
    CHECK(!tandem_wait_queue_wake_one(queue));
    CHECK_EQ(tandem_wait_queue_wake_all(queue), 0);
    int64_t start = now_ns();
    CHECK_EQ(tandem_wait_queue_await(queue, NULL, NULL, 20 * NANOS_PER_MILLI), TANDEM_TIMED_OUT);
    CHECK(now_ns() - start >= 20 * NANOS_PER_MILLI);
    CHECK_EQ(tandem_wait_queue_await(queue, NULL, NULL, INT64_MIN), TANDEM_TIMED_OUT);
    check_empty_and_free();
}

TEST(the_oldest_is_chosen_whoever_has_left) {
    open_queue();
    uint32_t model[CAPACITY];
    unsigned count = 0;
    uint64_t seed = 3;
    for (unsigned round = 0; round < 5000; round++) {
        if (count == 0 || (count < CAPACITY && next_random(&seed) % 2 == 0)) {
            model[count++] = wait_list_join(queue);
            continue;
        }
        bool wakes = next_random(&seed) % 2 == 0;
        unsigned at = wakes ? 0 : next_random(&seed) % count;
        CHECK(!wakes || wait_list_choose(queue) == model[0]);
        CHECK_EQ(wait_list_leave(queue, model[at]), wakes);
        for (count--; at < count; at++) {
            model[at] = model[at + 1];
        }
    }
}

TEST(removal_takes_a_few_steps_however_long_the_list) {
    static uint32_t waiters[1000];
    CHECK_OK(tandem_wait_queue_create(COUNT_OF(waiters), &queue));
    for (unsigned i = 0; i < COUNT_OF(waiters); i++) {
        waiters[i] = wait_list_join(queue);
    }
    for (unsigned i = 0; i < 100; i++) {
        limit_steps(60);
        CHECK(!wait_list_leave(queue, waiters[500 + i]));
        CHECK_EQ(wait_list_choose(queue), waiters[i]);
        CHECK(wait_list_leave(queue, waiters[i]));
    }
}

/* A scenario starts with three waiters, oldest first. Operations (moves) race on them, and then
 * every wake is counted. */
typedef enum move {
    LEAVE_0,
    LEAVE_1,
    LEAVE_2,
    CHOOSE,
    JOIN,
    MOVES
} move;

static struct {
    uint32_t waiters[3 + 2 * MOVES];
    bool has_left[3 + 2 * MOVES];
    uint32_t joined;
    uint32_t wakes_given;
    uint32_t wakes_taken;
} scenario;

static void leave(unsigned who) {
    scenario.has_left[who] = true;
    cpu_fetch_add32(&scenario.wakes_taken, wait_list_leave(queue, scenario.waiters[who]), RELAXED);
}

static void play(void *argument) {
    move m = *(move *)argument;
    if (m == JOIN) {
        uint32_t who = cpu_fetch_add32(&scenario.joined, 1, RELAXED);
        scenario.has_left[who] = false;
        scenario.waiters[who] = wait_list_join(queue);
    } else if (m == CHOOSE) {
        cpu_fetch_add32(&scenario.wakes_given, wait_list_choose(queue) != WAIT_HEAD, RELAXED);
    } else if (!scenario.has_left[m]) {
        leave(m);
    }
}

static void set_up_scenario(void) {
    scenario.joined = scenario.wakes_given = scenario.wakes_taken = 0;
    for (unsigned i = 0; i < 3; i++) {
        play(&(move){JOIN});
    }
}

static void check_that_everyone_can_be_woken(void) {
    while (wait_list_choose(queue) != WAIT_HEAD) {
        CHECK(++scenario.wakes_given <= scenario.joined);
    }
    for (unsigned who = 0; who < scenario.joined; who++) {
        if (!scenario.has_left[who]) {
            CHECK(wait_list_is_woken(queue, scenario.waiters[who]));
            leave(who);
        }
    }
    CHECK_EQ(scenario.wakes_taken, scenario.wakes_given);
    check_empty_and_free();
}

static void play_three(void *number) {
    unsigned n = *(unsigned *)number;
    limit_steps(500);
    for (unsigned i = 0; i < 3; i++, n /= MOVES) {
        play(&(move){n % MOVES});
    }
    limit_steps(0);
}

/* Three other moves run to completion while the first is stopped at a test point. */
TEST(a_thread_stopped_at_any_step_stops_nobody_and_loses_no_wake) {
    open_queue();
    unsigned cases = 0;
    for (move stopped = 0; stopped < MOVES; stopped++) {
        for (unsigned others = 0; others < MOVES * MOVES * MOVES; others++) {
            bool has_stopped = true;
            for (unsigned point = 1; has_stopped; point++, cases++) {
                set_up_scenario();
                at_point(NULL, point, play_three, &others);
                play(&stopped);
                has_stopped = plan_has_fired();
                limit_steps(0);
                check_that_everyone_can_be_woken();
            }
        }
    }
    CHECK(cases > 5000);
}

static uint32_t tokens;

static bool take_token(void *unused) {
    (void)unused;
    uint32_t seen = cpu_load32(&tokens, RELAXED);
    while (seen > 0 && !cpu_cas32(&tokens, &seen, seen - 1, RELAXED)) {
    }
    return seen > 0;
}

static void give_token(void *unused) {
    (void)unused;
    cpu_fetch_add32(&tokens, 1, RELAXED);
    tandem_wait_queue_wake_one(queue);
}

static void join_and_stay(void *node) {
    *(uint32_t *)node = wait_list_join(queue);
}

static void leave_unwoken(void *node) {
    CHECK(!wait_list_leave(queue, *(uint32_t *)node));
}

/* The leaver has read its hint, and the node that it names is then half way into the list again. */
TEST(a_hint_is_not_trusted_while_its_node_is_joining) {
    open_queue();
    bool has_stopped = true;
    for (unsigned point = 1; has_stopped; point++) {
        uint32_t older = wait_list_join(queue);
        uint32_t younger = wait_list_join(queue);
        stalled leaver;
        stalled joiner;
        CHECK(stall_at(&leaver, 4, leave_unwoken, &older));
        leave_unwoken(&younger);
        has_stopped = stall_at(&joiner, point, join_and_stay, &younger);
        let_finish(&leaver);
        CHECK(queue->nodes[WAIT_HEAD].next != older);
        let_finish(&joiner);
        leave_unwoken(&younger);
        check_empty_and_free();
    }
}

/* A wake that is missed shows as a timeout, because nothing checks the condition after one. */
TEST(a_change_at_any_step_before_the_sleep_is_seen) {
    open_queue();
    for (unsigned point = 1; point < 12; point++) {
        at_point(NULL, point, give_token, NULL);
        CHECK_OK(tandem_wait_queue_await(queue, take_token, NULL, NANOS_PER_SECOND));
        check_empty_and_free();
    }
}

static uint32_t bystander;

static bool hold_as_a_wake_arrives(void *calls) {
    if (++*(unsigned *)calls == 1) {
        return false;
    }
    bystander = wait_list_join(queue);
    CHECK(tandem_wait_queue_wake_one(queue));
    CHECK(!wait_list_is_woken(queue, bystander));
    return true;
}

TEST(a_wake_that_was_not_needed_is_passed_on) {
    open_queue();
    CHECK_OK(
        tandem_wait_queue_await(queue, hold_as_a_wake_arrives, &(unsigned){0}, LONG_TIMEOUT_NS));
    CHECK(wait_list_leave(queue, bystander));
}

static void sleep_or_wake_all(void *message, unsigned number) {
    if (number > 0) {
        CHECK_OK(tandem_wait_queue_await(queue, NULL, NULL, TANDEM_FOREVER));
        CHECK_EQ(*(int *)message, 42);
        return;
    }
    for (unsigned listed = 0; listed < CAPACITY; sleep_millis(1)) {
        listed = 0;
        for (uint32_t i = 0; i < queue->node_count; i++) {
            listed += cpu_load32(&queue->nodes[i].is_listed, RELAXED);
        }
    }
    *(int *)message = 42;
    CHECK_EQ(tandem_wait_queue_wake_all(queue), CAPACITY);
}

TEST(wake_all_wakes_every_sleeper_and_publishes_what_came_before) {
    open_queue();
    run_threads(CAPACITY + 1, sleep_or_wake_all, &(int){0});
    check_empty_and_free();
}

static uint32_t wakes_given;
static uint32_t wakes_taken;
static uint32_t timeouts;

static void wait_with_timeout_or_wake(void *unused, unsigned number) {
    (void)unused;
    uint64_t seed = number;
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        if (number < 2) {
            uint32_t woken = next_random(&seed) % 8 == 0 ? tandem_wait_queue_wake_all(queue)
                                                         : tandem_wait_queue_wake_one(queue);
            cpu_fetch_add32(&wakes_given, woken, RELAXED);
            sched_yield();
        } else {
            int64_t timeout = number % 2 == 0 ? 0 : (int64_t)(next_random(&seed) % 50000);
            tandem_status status = tandem_wait_queue_await(queue, NULL, NULL, timeout);
            CHECK(status == TANDEM_OK || status == TANDEM_TIMED_OUT);
            cpu_fetch_add32(status == TANDEM_OK ? &wakes_taken : &timeouts, 1, RELAXED);
        }
    }
}

TEST(every_wake_that_races_a_timeout_is_taken_once) {
    open_queue();
    while (wakes_given == 0 || timeouts == 0) {
        run_threads(2 + CAPACITY, wait_with_timeout_or_wake, NULL);
    }
    CHECK_EQ(wakes_taken, wakes_given);
    check_empty_and_free();
}

/* One token among many threads: a lost wake leaves it unused while they sleep. */
static void pass_the_token(void *unused, unsigned number) {
    (void)unused;
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        bool has_short_timeout = number % 2 == 0;
        tandem_status status = tandem_wait_queue_await(queue, take_token, NULL,
                                                       has_short_timeout ? 1000 : LONG_TIMEOUT_NS);
        CHECK(status == TANDEM_OK || has_short_timeout);
        if (status == TANDEM_OK) {
            sched_yield();
            give_token(NULL);
        }
    }
}

TEST(a_semaphore_made_of_it_never_strands_a_waiter) {
    open_queue();
    tokens = 1;
    run_threads(CAPACITY, pass_the_token, NULL);
    CHECK_EQ(tokens, 1);
    check_empty_and_free();
}
