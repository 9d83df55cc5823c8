#include <time.h>
#include <unistd.h>

#include "queue/queue.h"
#include "support/any_queue.h"
#include "support/points.h"

/* A handle of either kind begins with a queue. */
static uint32_t event_count_of(const void *handle, event_name name) {
    return cpu_load32(&((const queue *)handle)->head->event_counts[name].event_count.word, RELAXED);
}

static void await_registered(const void *handle, event_name name) {
    while (event_count_of(handle, name) % 2 == 0) {
        sleep_millis(1);
    }
}

static void mark(void *flag) {
    *(bool *)flag = true;
}

TEST(no_wake_is_made_while_nobody_sleeps) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    bool woke = false;
    at_point("event_count.before_wake", 1, mark, &woke);
    for (uint32_t id = 0; id < 1000; id++) {
        CHECK_OK(offer_id(fifo, id, 32, TANDEM_FOREVER));
        CHECK_EQ(poll_id(fifo, TANDEM_FOREVER), id);
    }
    CHECK(!woke);
    CHECK_EQ(poll_id(fifo, MILLIS(20)), NO_ID);
    CHECK_OK(offer_id(fifo, 0, 32, TANDEM_FOREVER));
    CHECK(woke && event_count_of(fifo, MESSAGES_EVENT) % 2 == 0);
    tandem_fifo_close(fifo);
}

static int64_t cpu_micros(void) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return used.tv_sec * INT64_C(1000000) + used.tv_nsec / 1000;
}

static void wait_in_vain(void *unused, unsigned number) {
    (void)unused;
    const char name[] = {(char)('a' + number), '\0'};
    tandem_fifo *fifo = number < 2 ? open_fifo(name, 64) : NULL;
    tandem_ring *ring = number < 2 ? NULL : open_ring(name, (tandem_ring_role)(number % 2), 64);
    int64_t timeout_ms = 20; /* a first, short wait lets an emulator translate the code */
    for (int round = 0; round < 2; round++, timeout_ms = 1500) {
        int64_t started = millis_now();
        int64_t used = cpu_micros();
        if (number % 2 == 1) {
            CHECK_EQ(fifo ? poll_id(fifo, MILLIS(timeout_ms))
                          : ring_poll_id(ring, MILLIS(timeout_ms)),
                     NO_ID);
        } else {
            while ((fifo ? offer_id(fifo, 0, 8, MILLIS(timeout_ms))
                         : ring_offer_id(ring, 0, 8, MILLIS(timeout_ms))) != TANDEM_FULL) {
            }
        }
        CHECK(millis_now() - started >= timeout_ms);
        CHECK(round == 0 || cpu_micros() - used < timeout_ms * 1000 / 100);
    }
    tandem_fifo_close(fifo);
    tandem_ring_close(ring);
}

TEST(idle_senders_and_receivers_use_under_a_hundredth_of_a_core) {
    need_fifos();
    run_threads(4, wait_in_vain, NULL);
}

TEST(a_busy_spinner_never_registers_as_a_waiter) {
    need_fifos();
    tandem_fifo *fifo;
    CHECK_OK(
        tandem_fifo_open("q", &(tandem_queue_options){4096, 0, TANDEM_BUSY_SPIN}, &fifo, NULL));
    CHECK_EQ(poll_id(fifo, MILLIS(30)), NO_ID);
    CHECK_EQ(event_count_of(fifo, MESSAGES_EVENT), 0);
    tandem_fifo_close(fifo);
}

static void send_one(void *fifo) {
    CHECK_OK(offer_id(fifo, 1, 8, TANDEM_NO_WAIT));
}

static void fail(void *unused) {
    (void)unused;
    CHECK(!"a waiter went to sleep on a message");
}

static void send_and_forbid_sleep(void *fifo) {
    send_one(fifo);
    at_point("event_count.before_sleep", 1, fail, NULL);
}

TEST(a_message_sent_as_a_waiter_registers_is_seen_before_sleeping) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    at_point("event_count.registered", 1, send_and_forbid_sleep, fifo);
    CHECK_EQ(poll_id(fifo, TANDEM_FOREVER), 1);
    tandem_fifo_close(fifo);
}

/* The first waiter's token is made stale by a notification, and then another waiter registers. */
TEST(each_setting_of_the_waiter_bit_gives_a_new_token) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    CHECK_EQ(poll_id(fifo, MILLIS(20)), NO_ID);
    uint32_t first = event_count_of(fifo, MESSAGES_EVENT);
    send_one(fifo);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 1);
    CHECK_EQ(poll_id(fifo, MILLIS(20)), NO_ID);
    uint32_t second = event_count_of(fifo, MESSAGES_EVENT);
    CHECK(first % 2 == 1 && second % 2 == 1 && first != second);
    tandem_fifo_close(fifo);
}

/* Every sleep ends by itself after 200 ms. With no wake-ups, these would outlast the time limit. */
enum {
    ROUNDS = 1000
};

static void echo_through_ring(void *unused) {
    (void)unused;
    tandem_fifo *requests = open_fifo("q", 4096);
    tandem_ring *replies = open_ring("r", TANDEM_SENDER, 4096);
    for (uint32_t id = 0; id < ROUNDS; id++) {
        CHECK_EQ(poll_id(requests, TANDEM_FOREVER), id);
        await_asleep(getppid());
        CHECK_OK(ring_offer_id(replies, id, 8, TANDEM_NO_WAIT));
    }
}

TEST(sleeping_receivers_in_other_processes_are_woken) {
    tandem_fifo *requests = open_fifo("q", 4096);
    tandem_ring *replies = open_ring("r", TANDEM_RECEIVER, 4096);
    pid_t child = spawn(echo_through_ring, NULL);
    for (uint32_t id = 0; id < ROUNDS; id++) {
        await_asleep(child);
        CHECK_OK(offer_id(requests, id, 8, TANDEM_NO_WAIT));
        CHECK_EQ(ring_poll_id(replies, TANDEM_FOREVER), id);
    }
    CHECK_EQ(await_child(child), EXITED);
    tandem_fifo_close(requests);
    tandem_ring_close(replies);
}

static void send_into_full_fifo(void *unused) {
    (void)unused;
    tandem_fifo *fifo = open_fifo("q", 64);
    for (uint32_t id = 0; id <= ROUNDS; id++) {
        CHECK_OK(offer_id(fifo, id, 8, TANDEM_FOREVER));
    }
}

TEST(sleeping_senders_in_other_processes_are_woken) {
    tandem_fifo *fifo = open_fifo("q", 64);
    pid_t child = spawn(send_into_full_fifo, NULL);
    for (uint32_t id = 0; id < ROUNDS; id++) {
        while (stats_of("q").sent <= id) {
        }
        if (id + 1 < ROUNDS) {
            await_asleep(child);
        }
        CHECK_EQ(poll_id(fifo, TANDEM_FOREVER), id);
    }
    CHECK_EQ(await_child(child), EXITED);
    tandem_fifo_close(fifo);
}

static void await_one(void *unused) {
    (void)unused;
    CHECK_EQ(poll_id(open_fifo("q", 4096), TANDEM_FOREVER), 1);
}

TEST(a_killed_sleeper_hinders_neither_the_sender_nor_the_next_sleeper) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    pid_t killed = spawn(await_one, NULL);
    await_registered(fifo, MESSAGES_EVENT);
    pid_t survivor = spawn(await_one, NULL);
    kill_child(killed);
    send_one(fifo);
    CHECK_EQ(await_child(survivor), EXITED);
    tandem_fifo_close(fifo);
}

static void die_before_waking(void *unused) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    await_registered(fifo, MESSAGES_EVENT);
    at_point("event_count.before_wake", 1, die, unused);
    send_one(fifo);
}

TEST(a_sleeper_gets_the_message_of_a_sender_that_died_before_waking_it) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    pid_t sender = spawn(die_before_waking, NULL);
    CHECK_EQ(poll_id(fifo, TANDEM_FOREVER), 1);
    CHECK_EQ(await_child(sender), KILLED);
    tandem_fifo_close(fifo);
}

static void wait_or_shut_down(void *fifo, unsigned number) {
    size_t length;
    if (number == 0) {
        await_registered(fifo, MESSAGES_EVENT);
        tandem_fifo_shutdown(fifo);
    }
    CHECK_EQ(tandem_fifo_poll(fifo, NULL, 0, &length, TANDEM_FOREVER), TANDEM_CLOSED);
}

TEST(shutdown_ends_every_wait) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    run_threads(4, wait_or_shut_down, fifo);
    CHECK_EQ(offer_id(fifo, 0, 8, TANDEM_NO_WAIT), TANDEM_CLOSED);
    tandem_fifo_close(fifo);
}

/* As when the sender reads the event count while its message is still in its store buffer. */
static void send_unnoticed(void *sender) {
    uint32_t *word = &((queue *)sender)->head->event_counts[MESSAGES_EVENT].event_count.word;
    uint32_t token = cpu_exchange32(word, 0, SEQ_CST);
    CHECK_OK(ring_offer_id(sender, 1, 8, TANDEM_NO_WAIT));
    cpu_store32(word, token, SEQ_CST);
}

/* The soonest of several rounds counts, so that a busy machine cannot fail it. */
TEST(a_missed_fence_delays_a_wake_up_by_a_nap_and_not_by_a_whole_sleep) {
    need_topics();
    int64_t soonest = INT64_MAX;
    for (char name[] = "a"; name[0] < 'k'; name[0]++) {
        tandem_ring *sender = open_ring(name, TANDEM_SENDER, 64);
        tandem_ring *receiver = open_ring(name, TANDEM_RECEIVER, 64);
        at_point("event_count.before_sleep", 1, send_unnoticed, sender);
        int64_t started = millis_now();
        CHECK_EQ(ring_poll_id(receiver, TANDEM_FOREVER), 1);
        int64_t took = millis_now() - started;
        soonest = took < soonest ? took : soonest;
        tandem_ring_close(sender);
        tandem_ring_close(receiver);
    }
    CHECK(soonest < 150);
}

static void check_who_accepts_fences(tandem_queue_kind kind) {
    for (int spins = 0; spins < 2; spins++) {
        bool accepted = false;
        at_point("event_count.accepting_fences", 1, mark, &accepted);
        any_queue q = open_any(kind, ANY_QUEUE, spins ? TANDEM_BUSY_SPIN : 0);
        CHECK_EQ(accepted, !spins && kind != TANDEM_FIFO);
        close_any(&q);
    }
}

TEST(a_busy_spinner_accepts_no_interrupts_from_other_sleepers) {
    on_each_kind(check_who_accepts_fences);
}

static void check_commit_after_shutdown(tandem_queue_kind kind) {
    if (kind == TANDEM_FIFO) {
        return;
    }
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    bool is_ring = kind == TANDEM_RING;
    void *room;
    CHECK_OK(is_ring ? tandem_ring_claim(q.sender, 8, &room, TANDEM_NO_WAIT)
                     : tandem_topic_claim(q.sender, 8, &room, TANDEM_NO_WAIT));
    CALL_ANY(&q, shutdown, q.sender);
    CHECK_EQ(is_ring ? tandem_ring_commit(q.sender, 8) : tandem_topic_commit(q.sender, 8),
             TANDEM_CLOSED);
    size_t length;
    CHECK_EQ(CALL_ANY(&q, poll, q.receiver, NULL, 0, &length, TANDEM_NO_WAIT), TANDEM_EMPTY);
    close_any(&q);
}

TEST(a_commit_after_a_shutdown_sends_nothing) {
    on_each_kind(check_commit_after_shutdown);
}
