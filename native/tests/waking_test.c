/* Who is woken, when several wait, and when a wait spins. */
#include <sched.h>
#include <signal.h>
#include <unistd.h>

#include "queue/event_count.h"
#include "support/points.h"
#include "support/topics.h"

enum {
    SLEEPERS = 16,
    MESSAGES = 160
};

/* What the test and its children count. */
typedef struct tally {
    uint32_t wake_ups;
    uint32_t done;
    uint32_t round;
} tally;

static tally *counts;

static uint32_t count_of(const uint32_t *counter) {
    return cpu_load32(counter, SEQ_CST);
}

static void count_one(uint32_t *counter) {
    cpu_fetch_add32(counter, 1, SEQ_CST);
}

static void await_count(const uint32_t *counter, uint32_t count) {
    while (count_of(counter) < count) {
        sleep_millis(1);
    }
}

static void count_wake_ups(void *is_woken) {
    if (is_woken != NULL) {
        count_one(&counts->wake_ups);
    }
    at_point("event_count.woken", 1, count_wake_ups, counts);
}

static pid_t sleepers[SLEEPERS];

static void start_sleepers(unsigned count, void (*body)(void *number)) {
    counts = shared_memory(sizeof *counts);
    for (unsigned i = 0; i < count; i++) {
        sleepers[i] = spawn(body, &i);
        await_asleep(sleepers[i]);
    }
}

static void kill_sleepers(unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        kill_child(sleepers[i]);
    }
}

/* Each step lets `each` sleepers go on. Every sleep also ends by itself at its cap. */
static void check_few_are_woken(void (*step)(void *), void *handle, uint32_t each) {
    int64_t started = millis_now();
    uint32_t before = count_of(&counts->wake_ups);
    for (uint32_t i = 1; i <= MESSAGES; i++) {
        step(handle);
        await_count(&counts->done, i * each);
    }
    uint32_t wake_ups = count_of(&counts->wake_ups) - before;
    int64_t capped = (MILLIS(millis_now() - started) / LONGEST_SLEEP_NS + 1) * SLEEPERS;
    CHECK(wake_ups > 0 && wake_ups <= (int64_t)each * 2 * MESSAGES + capped);
    kill_sleepers(SLEEPERS);
}

static void receive_from_fifo(void *unused) {
    (void)unused;
    tandem_fifo *fifo = open_fifo("q", 4096);
    for (count_wake_ups(NULL);; count_one(&counts->done)) {
        poll_id(fifo, TANDEM_FOREVER);
    }
}

static void send_to_fifo(void *fifo) {
    CHECK_OK(offer_id(fifo, 1, 8, TANDEM_NO_WAIT));
}

TEST(a_message_wakes_about_one_of_a_fifos_receivers) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    start_sleepers(SLEEPERS, receive_from_fifo);
    check_few_are_woken(send_to_fifo, fifo, 1);
    tandem_fifo_close(fifo);
}

static void receive_in_one_of_two_groups(void *number) {
    tandem_topic *member = open_member(*(unsigned *)number % 2 == 0 ? "even" : "odd");
    for (count_wake_ups(NULL);; count_one(&counts->done)) {
        topic_poll_id(member, TANDEM_FOREVER);
    }
}

static void send_to_topic(void *sender) {
    CHECK_OK(topic_offer_id(sender, 1, USUAL, TANDEM_FOREVER));
}

TEST(a_message_wakes_about_one_receiver_of_each_group) {
    tandem_topic *sender = open_sender(SMALL, 0);
    close_all(open_member("even"), open_member("odd"));
    start_sleepers(SLEEPERS, receive_in_one_of_two_groups);
    check_few_are_woken(send_to_topic, sender, 2);
    tandem_topic_close(sender);
}

static tandem_fifo *open_full_fifo(uint64_t capacity) {
    tandem_fifo *fifo = open_fifo("q", capacity);
    while (offer_id(fifo, 0, 8, TANDEM_NO_WAIT) == TANDEM_OK) {
    }
    return fifo;
}

/* Half have messages too long to fit, or to be given a reservation, within the test. */
static void send_short_or_long(void *number) {
    tandem_fifo *fifo = open_fifo("q", 0);
    size_t length =
        *(unsigned *)number % 2 == 0 ? 8 : LONGEST_TEST_MESSAGE - *(unsigned *)number * 64;
    for (count_wake_ups(NULL);; count_one(&counts->done)) {
        CHECK_OK(offer_id(fifo, 0, length, TANDEM_FOREVER));
    }
}

static void receive_one(void *fifo) {
    CHECK(poll_id(fifo, TANDEM_NO_WAIT) != NO_ID);
}

TEST(freed_room_wakes_about_one_sender_whose_message_fits) {
    tandem_fifo *fifo = open_full_fifo(65536);
    start_sleepers(SLEEPERS, send_short_or_long);
    check_few_are_woken(receive_one, fifo, 1);
    tandem_fifo_close(fifo);
}

static void keep_a_ring_full(void *unused) {
    (void)unused;
    tandem_topic *sender = open_sender(SMALL, 0);
    fill(sender, 0);
    for (count_wake_ups(NULL);; count_one(&counts->done)) {
        send_to_topic(sender);
    }
}

static void receive_one_from_topic(void *member) {
    CHECK(topic_poll_id(member, TANDEM_FOREVER) != NO_ID);
}

TEST(freed_room_in_a_topic_wakes_only_the_sender_whose_ring_it_is) {
    tandem_topic *member = open_member("g");
    start_sleepers(SLEEPERS, keep_a_ring_full);
    check_few_are_woken(receive_one_from_topic, member, 1);
    tandem_topic_close(member);
}

/* Every sleep ends by itself after 200 ms. If that were needed, these would outlast the limit. */
enum {
    WORKERS = 4,
    ROUNDS = 300
};

/* Stays in the handler until every worker is in one. */
static bool await_all_workers(void *unused, const void *data, size_t length) {
    (void)unused, (void)data, (void)length;
    uint32_t arrived = cpu_fetch_add32(&counts->done, 1, SEQ_CST);
    await_count(&counts->done, (arrived / WORKERS + 1) * WORKERS);
    count_one(&counts->round);
    return true;
}

static void work_on_fifo(void *unused) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    size_t acknowledged;
    while (tandem_fifo_drain(fifo, await_all_workers, unused, 1, &acknowledged, TANDEM_FOREVER) ==
           0) {
    }
}

static void work_on_topic(void *unused) {
    tandem_topic *member = open_member("g");
    size_t acknowledged;
    while (tandem_topic_drain(member, await_all_workers, unused, 1, &acknowledged,
                              TANDEM_FOREVER) == 0) {
    }
}

static void check_bursts_reach_all_workers(void (*send_burst)(void *, uint32_t round),
                                           void *handle) {
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        send_burst(handle, round);
        await_count(&counts->round, round * WORKERS);
        await_asleep(sleepers[round % WORKERS]);
    }
    kill_sleepers(WORKERS);
}

static void burst_to_fifo(void *fifo, uint32_t round) {
    tandem_message batch[WORKERS] = {0};
    size_t step = round % 2 == 0 ? 1 : WORKERS;
    for (size_t sent, left = WORKERS; left > 0; left -= sent) {
        CHECK_OK(tandem_fifo_offer_batch(fifo, batch, step, &sent, TANDEM_NO_WAIT));
    }
}

TEST(a_burst_wakes_a_receiver_for_each_message) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    start_sleepers(WORKERS, work_on_fifo);
    check_bursts_reach_all_workers(burst_to_fifo, fifo);
    tandem_fifo_close(fifo);
}

static void burst_to_topic(void *sender, uint32_t round) {
    for (uint32_t partition = 0; partition < WORKERS; partition++) {
        send_ids(part_of(sender, partition), round, round + 1);
    }
}

TEST(a_burst_wakes_a_member_of_the_group_for_each_partition) {
    tandem_topic *sender = open_sender(SMALL, TANDEM_PARTITIONS(WORKERS));
    start_sleepers(WORKERS, work_on_topic);
    check_bursts_reach_all_workers(burst_to_topic, sender);
    tandem_topic_close(sender);
}

static void watch(void *unused) {
    (void)unused;
    tandem_topic *watcher = open_watcher();
    for (count_one(&counts->done);; count_one(&counts->round)) {
        topic_poll_id(watcher, TANDEM_FOREVER);
    }
}

static void send_one_a_round(void *sender, uint32_t round) {
    send_ids(sender, round, round + 1);
}

TEST(a_message_wakes_every_watcher) {
    tandem_topic *sender = open_sender(65536, 0);
    start_sleepers(WORKERS, watch);
    await_count(&counts->done, WORKERS); /* a watcher gets only what is sent after it opens */
    check_bursts_reach_all_workers(send_one_a_round, sender);
    tandem_topic_close(sender);
}

static void put_once_a_round(void *number) {
    tandem_fifo *fifo = open_fifo("q", 0);
    for (uint32_t round = 0;; round++) {
        await_count(&counts->round, round);
        CHECK_OK(offer_id(fifo, 0, 8 + 64 * *(unsigned *)number, TANDEM_FOREVER));
        count_one(&counts->done);
    }
}

TEST(room_for_several_senders_wakes_them_all) {
    tandem_fifo *fifo = open_full_fifo(1024);
    start_sleepers(WORKERS, put_once_a_round);
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        uint64_t discarded;
        CHECK_OK(tandem_fifo_clear(fifo, &discarded));
        await_count(&counts->done, round * WORKERS);
        while (offer_id(fifo, 0, 8, TANDEM_NO_WAIT) == TANDEM_OK) {
        }
        count_one(&counts->round);
        sleep_millis(3);
    }
    kill_sleepers(WORKERS);
    tandem_fifo_close(fifo);
}

/* A sleep that ends by itself is no wake-up. */
static void die_if_notified(void *is_notified) {
    if (cpu_load32(is_notified, SEQ_CST) != 0) {
        die(NULL);
    }
    at_point("event_count.woken", 1, die_if_notified, is_notified);
}

static void kill_the_first_when_woken(const void *number) {
    if (*(const unsigned *)number == 0) {
        at_point("event_count.woken", 1, die_if_notified, &counts->round);
    }
}

static void receive_or_die(void *number) {
    kill_the_first_when_woken(number);
    CHECK_EQ(poll_id(open_fifo("q", 0), TANDEM_FOREVER), 1);
}

static void receive_from_topic_or_die(void *number) {
    kill_the_first_when_woken(number);
    CHECK_EQ(topic_poll_id(open_member("g"), TANDEM_FOREVER), 1);
}

static void send_or_die(void *number) {
    kill_the_first_when_woken(number);
    CHECK_OK(offer_id(open_fifo("q", 0), 0, 8, TANDEM_FOREVER));
}

static void check_the_second_goes_on(void (*wait)(void *), void (*step)(void *), void *handle) {
    start_sleepers(2, wait);
    /* Its next sleep is the later one, and so the first gets the wake-up. */
    CHECK_OK(kill(sleepers[1], SIGSTOP));
    CHECK_EQ(await_child(sleepers[1]), STOPPED);
    CHECK_OK(kill(sleepers[1], SIGCONT));
    await_asleep(sleepers[1]);
    count_one(&counts->round);
    step(handle);
    CHECK_EQ(await_child(sleepers[0]), KILLED);
    CHECK_EQ(await_child(sleepers[1]), EXITED);
}

TEST(a_waiter_that_is_killed_as_it_is_woken_strands_nothing) {
    tandem_fifo *fifo = open_fifo("q", 64);
    check_the_second_goes_on(receive_or_die, send_to_fifo, fifo);
    send_to_fifo(fifo);
    check_the_second_goes_on(send_or_die, receive_one, fifo);
    tandem_fifo_close(fifo);
    tandem_topic *sender = open_sender(SMALL, 0);
    check_the_second_goes_on(receive_from_topic_or_die, send_to_topic, sender);
    tandem_topic_close(sender);
}

static void register_as_a_waiter_would(void *member) {
    event_count_register(member, MESSAGES_EVENT);
}

TEST(a_receiver_that_registers_as_the_sender_finishes_keeps_the_waiters_flag_set) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    register_as_a_waiter_would(member);
    at_point("topic.notifications", 1, register_as_a_waiter_would, member);
    send_to_topic(sender);
    CHECK(plan_has_fired() && has_waiters(((queue *)member)->waiters_flag));
    send_to_topic(sender);
    CHECK(!has_waiters(((queue *)member)->waiters_flag));
    close_all(sender, member);
}

static void count_spinning_wait(void *waits) {
    ++*(uint32_t *)waits;
}

/* There is no sender, since one that happened to share the CPU would stop the spinning too. */
TEST(waits_that_end_late_stop_spinning) {
    tandem_ring *ring = open_ring("r", TANDEM_RECEIVER, 4096);
    uint32_t spinning_waits = 0;
    for (uint32_t wait = 0; wait < MESSAGES; wait++) {
        at_point("wait.spinning", 1, count_spinning_wait, &spinning_waits);
        CHECK_EQ(ring_poll_id(ring, MILLIS(1)), NO_ID);
    }
    CHECK(spinning_waits > 0 && spinning_waits < MESSAGES / 10);
    tandem_ring_close(ring);
}

static void echo(void *unused) {
    (void)unused;
    tandem_ring *requests = open_ring("there", TANDEM_RECEIVER, 4096);
    tandem_ring *replies = open_ring("back", TANDEM_SENDER, 4096);
    for (uint32_t id = 0; id < 10 * MESSAGES; id++) {
        CHECK_OK(ring_offer_id(replies, ring_poll_id(requests, TANDEM_FOREVER), 8, TANDEM_FOREVER));
    }
}

TEST(a_wait_does_not_spin_on_the_cpu_that_the_other_side_needs) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK_OK(sched_setaffinity(0, sizeof one, &one));
    tandem_ring *requests = open_ring("there", TANDEM_SENDER, 4096);
    tandem_ring *replies = open_ring("back", TANDEM_RECEIVER, 4096);
    pid_t child = spawn(echo, NULL);
    uint32_t spinning_waits = 0;
    for (uint32_t id = 0; id < 10 * MESSAGES; id++) {
        CHECK_OK(ring_offer_id(requests, id, 8, TANDEM_FOREVER));
        at_point("wait.spinning", 1, count_spinning_wait, &spinning_waits);
        CHECK_EQ(ring_poll_id(replies, TANDEM_FOREVER), id);
    }
    CHECK_EQ(await_child(child), EXITED);
    CHECK(spinning_waits < MESSAGES / 2);
    tandem_ring_close(requests);
    tandem_ring_close(replies);
}
