/* The descriptors by which poll and epoll wait for messages. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>

#include "ring/ring.h"
#include "support/any_queue.h"
#include "support/points.h"
#include "tandem/event_loop.h"

enum {
    /* Every sleep ends by itself after 200 ms, so without wake-ups this many outlast the test. */
    ROUNDS = 1000,
    TIMEOUT_MS = 5000
};

static int descriptor_of(const any_queue *q) {
    int descriptor = -1;
    tandem_error error;
    check_explained(CALL_ANY(q, ready_fd, q->receiver, &descriptor, &error), &error);
    return descriptor;
}

static void rearm(const any_queue *q) {
    CHECK_OK(CALL_ANY(q, rearm, q->receiver));
}

static bool is_readable(const any_queue *q, int timeout_ms) {
    return poll(&(struct pollfd){descriptor_of(q), POLLIN, 0}, 1, timeout_ms) == 1;
}

static uint32_t poll_any(const any_queue *q) {
    char message[USUAL];
    size_t length = 0;
    tandem_status status = CALL_ANY(q, poll, q->receiver, message, sizeof message, &length, 0);
    return id_polled(status, message, length);
}

/* Returns how many times the loop woke with no message before it got this one. */
static unsigned loop_until(const any_queue *q, uint32_t id) {
    for (unsigned spurious_events = 0;; spurious_events++) {
        CHECK(is_readable(q, TIMEOUT_MS));
        uint32_t polled = poll_any(q);
        rearm(q);
        if (polled != NO_ID) {
            CHECK_EQ(polled, id);
            return spurious_events;
        }
    }
}

/* The library's thread may be about to signal once more, for a message that has just been taken. */
static void check_falls_quiet(const any_queue *q) {
    if (is_readable(q, 5)) {
        rearm(q);
        CHECK(!is_readable(q, 5));
    }
}

static void (*receivers_test)(any_queue *q);

static void run_on_kind(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    receivers_test(&q);
    close_any(&q);
}

/* Runs `body` with each kind's receiver, and with a watcher. */
static void on_each_receiver(void (*body)(any_queue *q)) {
    receivers_test = body;
    on_each_kind(run_on_kind);
    any_queue q = {TANDEM_TOPIC, open_sender(SMALL, TANDEM_OVERWRITE), open_watcher()};
    body(&q);
    close_any(&q);
}

/* SelectorTest runs many rounds with a watcher. For a big-endian CPU, qemu fails to clear the
 * waiter bit of a watcher's event count, and so each round here waits out a sleep. */
static void exchange_one_by_one(any_queue *q) {
    bool is_watcher = ((const queue *)q->receiver)->identity.kind & OVERWRITES;
    CHECK(!is_readable(q, 5));
    for (uint32_t id = 0; id < (is_watcher ? 5 : ROUNDS); id++) {
        if (id % 4 == 0) {
            sleep_ns(100000); /* so that some messages find the thread asleep */
        }
        send_to_any(q, id);
        CHECK(loop_until(q, id) <= 1);
    }
    check_falls_quiet(q);
}

TEST(each_message_makes_the_descriptor_readable) {
    on_each_receiver(exchange_one_by_one);
}

static void take_one_for_each_edge(any_queue *q) {
    for (uint32_t id = 0; id < LAP / 2; id++) {
        send_to_any(q, id);
    }
    int epoll = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN | EPOLLET};
    CHECK_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor_of(q), &event));
    for (uint32_t id = 0; id < LAP / 2; id++) {
        CHECK_EQ(epoll_wait(epoll, &event, 1, 0), 1);
        CHECK_EQ(epoll_wait(epoll, &event, 1, 0), 0);
        CHECK_EQ(poll_any(q), id);
        CHECK(is_readable(q, 0));
        rearm(q);
    }
    CHECK(!is_readable(q, 5));
    close(epoll);
}

TEST(messages_that_are_left_give_a_new_edge_at_each_rearm) {
    on_each_receiver(take_one_for_each_edge);
}

static void send_one(void *q) {
    send_to_any(q, 1);
}

static void send_during_rearm(any_queue *q) {
    send_to_any(q, 0);
    CHECK(is_readable(q, 0));
    CHECK_EQ(poll_any(q), 0);
    at_point("notifier_thread.rearming", 1, send_one, q);
    rearm(q);
    CHECK(plan_has_fired());
    CHECK_EQ(loop_until(q, 1), 0);
}

TEST(a_message_that_races_with_a_rearm_is_announced) {
    on_each_receiver(send_during_rearm);
}

TEST(a_message_sent_just_before_the_notifier_thread_registers_is_seen_before_sleeping) {
    need_topics();
    any_queue q = open_any(TANDEM_RING, ANY_QUEUE, 0);
    notifier_thread nt = {.queue = q.receiver, .is_ready = ring_is_ready};
    CHECK(!notifier_thread_rearm(&nt, 0));
    at_point("notifier_thread.registering", 1, send_one, &q);
    CHECK(notifier_thread_wait(&nt));
    close_any(&q);
}

static void send_rounds(void *kind) {
    any_queue q = {.kind = *(tandem_queue_kind *)kind};
    char name[] = {(char)('0' + q.kind), '\0'};
    open_any_sender(&q, name, 0);
    for (uint32_t id = 0; id < 5 * ROUNDS; id++) {
        char message[USUAL];
        write_message(message, id, sizeof message);
        CHECK_OK(CALL_ANY(&q, offer, q.sender, message, sizeof message, TANDEM_FOREVER));
    }
    close_any(&q);
}

TEST(one_loop_gets_all_that_other_processes_send_to_several_queues) {
    need_fifos();
    any_queue queues[] = {{.kind = TANDEM_FIFO}, {.kind = TANDEM_RING}, {.kind = TANDEM_TOPIC}};
    sequence seen[COUNT_OF(queues)];
    pid_t senders[COUNT_OF(queues)];
    for (size_t i = 0; i < COUNT_OF(queues); i++) {
        senders[i] = spawn(send_rounds, &queues[i].kind);
    }
    int epoll = epoll_create1(0);
    for (uint32_t i = 0; i < COUNT_OF(queues); i++) {
        open_any_receiver(&queues[i], (char[]){(char)('0' + queues[i].kind), '\0'}, 0);
        seen[i] = (sequence){0, NO_ID};
        struct epoll_event event = {EPOLLIN | EPOLLET, {.u32 = i}};
        CHECK_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor_of(&queues[i]), &event));
    }
    for (size_t left = COUNT_OF(queues) * 5 * ROUNDS, acknowledged; left > 0;
         left -= acknowledged) {
        struct epoll_event event;
        CHECK_EQ(epoll_wait(epoll, &event, 1, TIMEOUT_MS), 1);
        const any_queue *q = &queues[event.data.u32];
        tandem_status status = CALL_ANY(q, drain, q->receiver, expect_next, &seen[event.data.u32],
                                        5, &acknowledged, 0);
        CHECK(status == TANDEM_OK || status == TANDEM_EMPTY);
        rearm(q);
    }
    for (size_t i = 0; i < COUNT_OF(queues); i++) {
        CHECK_EQ(await_child(senders[i]), EXITED);
        close_any(&queues[i]);
    }
}

/* It stands for a blocked receiver, but its sleep is not CAPPED, so only a wake-up can end it. */
static void sleep_until_there_is_a_message(void *kind) {
    any_queue q = {.kind = *(tandem_queue_kind *)kind};
    open_any_receiver(&q, ANY_QUEUE, 0);
    queue *own = q.receiver;
    for (uint32_t token;
         token = event_count_register(own, MESSAGES_EVENT), poll_any(&q) == NO_ID;) {
        int64_t deadline = now_ns() + MILLIS(TIMEOUT_MS);
        futex_sleep(&own->event_counts[MESSAGES_EVENT]->word, token, EVERY_CHANNEL, deadline);
        CHECK(now_ns() < deadline);
    }
}

static void stall_beside_a_sleeper(tandem_queue_kind kind) {
    if (kind == TANDEM_RING) {
        return;
    }
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    descriptor_of(&q);
    for (uint32_t id = 0; id < 3; id++) {
        sleep_millis(5); /* the longest sleeper is woken first, and that is to be the library's */
        pid_t sleeper = spawn(sleep_until_there_is_a_message, &kind);
        await_asleep(sleeper);
        send_to_any(&q, id);
        CHECK_EQ(await_child(sleeper), EXITED);
        rearm(&q);
    }
    close_any(&q);
}

TEST(a_stalled_loop_passes_its_wake_up_to_a_blocked_receiver) {
    on_each_kind(stall_beside_a_sleeper);
}

static bool stop_in_handler(void *context, const void *data, size_t length) {
    (void)data;
    (void)length;
    stop(context);
    return true;
}

static void hold_a_message(void *kind) {
    any_queue q = {.kind = *(tandem_queue_kind *)kind};
    open_any_receiver(&q, ANY_QUEUE, 0);
    drain_any(&q, stop_in_handler, NULL, TANDEM_FOREVER);
}

static void outlive_a_contender(tandem_queue_kind kind) {
    if (kind == TANDEM_RING) {
        return;
    }
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    send_to_any(&q, 7);
    pid_t contender = spawn(hold_a_message, &kind);
    CHECK_EQ(await_child(contender), STOPPED);
    CHECK(!is_readable(&q, 5));
    kill_child(contender);
    CHECK_EQ(loop_until(&q, 7), 0);
    check_falls_quiet(&q);
    close_any(&q);
}

TEST(what_a_killed_receiver_held_makes_the_descriptor_readable) {
    on_each_kind(outlive_a_contender);
}

TEST(a_loop_does_not_spin_until_its_liveness_check_is_due) {
    need_topics();
    tandem_queue_kind kind = TANDEM_TOPIC;
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    send_to_any(&q, 7);
    pid_t contender = spawn(hold_a_message, &kind);
    CHECK_EQ(await_child(contender), STOPPED);
    CHECK_EQ(poll_any(&q), NO_ID); /* this runs a liveness check */
    kill_child(contender);
    CHECK(is_readable(&q, 0));
    CHECK_EQ(poll_any(&q), 7);
    close_any(&q);
}

TEST(a_batch_that_a_contender_refuses_makes_the_descriptor_readable) {
    any_queue q = {TANDEM_TOPIC, open_sender(SMALL, 0), open_member("g")};
    tandem_topic *contender = open_member("g");
    send_ids(q.sender, 0, 3);
    refuse(contender, 0, 1, 3);
    CHECK_EQ(loop_until(&q, 1), 0);
    CHECK_EQ(loop_until(&q, 2), 0);
    check_falls_quiet(&q);
    tandem_topic_close(contender);
    close_any(&q);
}

static void die_before_the_tail_moves(void *unused) {
    (void)unused;
    tandem_ring *sender = open_ring(ANY_QUEUE, TANDEM_SENDER, SMALL);
    at_point("ring.sent", 1, die, NULL);
    ring_offer_id(sender, 7, USUAL, TANDEM_NO_WAIT);
}

TEST(the_last_message_of_a_sender_that_died_before_notifying_is_announced) {
    any_queue q = {TANDEM_RING, NULL, open_ring(ANY_QUEUE, TANDEM_RECEIVER, SMALL)};
    CHECK(!is_readable(&q, 0));
    CHECK_EQ(await_child(spawn(die_before_the_tail_moves, NULL)), KILLED);
    CHECK_EQ(loop_until(&q, 7), 0);
    check_falls_quiet(&q);
    close_any(&q);
}

TEST(a_topics_new_senders_make_the_descriptor_readable) {
    any_queue receivers[] = {{TANDEM_TOPIC, NULL, open_member("g")},
                             {TANDEM_TOPIC, NULL, open_watcher()}};
    tandem_topic *senders[3];
    for (uint32_t id = 0; id < COUNT_OF(senders); id++) {
        check_falls_quiet(&receivers[0]);
        check_falls_quiet(&receivers[1]);
        senders[id] = open_sender(SMALL, 0);
        send_ids(senders[id], id, id + 1);
        loop_until(&receivers[0], id);
        loop_until(&receivers[1], id);
    }
    close_each(senders, COUNT_OF(senders));
    close_all(receivers[0].receiver, receivers[1].receiver);
}

TEST(a_lapped_watcher_falls_quiet_once_it_has_caught_up) {
    any_queue q = {TANDEM_TOPIC, open_sender(SMALL, TANDEM_OVERWRITE), open_watcher()};
    send_ids(q.sender, 0, 5 * LAP + 3);
    uint32_t last = NO_ID;
    while (is_readable(&q, 0)) {
        last = poll_any(&q);
        CHECK(last != NO_ID);
        rearm(&q);
    }
    CHECK_EQ(last, 5 * LAP + 2);
    CHECK(tandem_topic_missed(q.receiver) > 0);
    close_any(&q);
}

static void shut_down_while_waiting(any_queue *q) {
    struct pollfd wanted = {descriptor_of(q), POLLIN, 0};
    CHECK_EQ(poll(&wanted, 1, 5), 0);
    shut_down_any(q);
    CHECK_EQ(poll(&wanted, 1, TIMEOUT_MS), 1);
    CHECK_EQ(CALL_ANY(q, rearm, q->receiver), TANDEM_CLOSED);
    CHECK_EQ(poll(&wanted, 1, 0), 1);
    CHECK_EQ(CALL_ANY(q, ready_fd, q->receiver, &wanted.fd, NULL), TANDEM_CLOSED);
}

TEST(a_shutdown_makes_the_descriptor_readable_for_good) {
    on_each_receiver(shut_down_while_waiting);
}

static long thread_count(void) {
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status != NULL);
    do {
        CHECK(fgets(line, sizeof line, status) != NULL);
    } while (strncmp(line, "Threads:", strlen("Threads:")) != 0);
    (void)fclose(status);
    return strtol(line + strlen("Threads:"), NULL, 10);
}

static void open_and_close_often(tandem_queue_kind kind) {
    any_queue q = {.kind = kind};
    long threads = 0;
    for (uint32_t round = 0; round < 30; round++) {
        open_any_receiver(&q, ANY_QUEUE, 0);
        int descriptor = descriptor_of(&q);
        CHECK_EQ(fcntl(descriptor, F_GETFD), FD_CLOEXEC);
        sleep_ns(round * INT64_C(10000));
        close_any(&q);
        CHECK_EQ(fcntl(descriptor, F_GETFD), -1);
        threads = round == 0 ? thread_count() : threads; /* a sanitizer has started its own */
    }
    while (thread_count() > threads) { /* the kernel counts a thread for a while after its join */
        sleep_millis(1);
    }
}

TEST(closing_leaves_no_thread_or_descriptor) {
    on_each_kind(open_and_close_often);
}

static void use_and_close_inherited(void *inherited) {
    const any_queue *q = inherited;
    CHECK_EQ(CALL_ANY(q, rearm, q->receiver), TANDEM_INVALID);
    CHECK_EQ(CALL_ANY(q, ready_fd, q->receiver, &(int){0}, NULL), TANDEM_INVALID);
    close_any(q);
}

static void fork_and_go_on(any_queue *q) {
    CHECK(!is_readable(q, 0));
    CHECK_EQ(await_child(spawn(use_and_close_inherited, q)), EXITED);
    send_to_any(q, 1);
    CHECK_EQ(loop_until(q, 1), 0);
}

TEST(a_child_of_fork_can_close_the_handle_and_disturbs_nothing) {
    on_each_receiver(fork_and_go_on);
}

TEST(the_librarys_thread_takes_no_signal) {
    any_queue q = {TANDEM_RING, NULL, open_ring(ANY_QUEUE, TANDEM_RECEIVER, SMALL)};
    descriptor_of(&q);
    sigset_t fatal;
    sigemptyset(&fatal);
    sigaddset(&fatal, SIGUSR1);
    sigset_t before;
    CHECK_OK(pthread_sigmask(SIG_BLOCK, &fatal, &before));
    CHECK(!sigismember(&before, SIGUSR1));
    CHECK_OK(kill(getpid(), SIGUSR1));
    close_any(&q);
    int taken;
    CHECK_OK(sigwait(&fatal, &taken));
}

static int contenders_descriptor;

static void ask_as_a_contender(void *q) {
    contenders_descriptor = descriptor_of(q);
}

TEST(threads_that_ask_a_fifo_at_once_get_one_descriptor) {
    need_fifos();
    any_queue q = open_any(TANDEM_FIFO, ANY_QUEUE, 0);
    at_point("notifier.made", 1, ask_as_a_contender, &q);
    int descriptor = descriptor_of(&q);
    CHECK_EQ(descriptor, contenders_descriptor);
    send_to_any(&q, 1);
    CHECK_EQ(loop_until(&q, 1), 0);
    close_any(&q);
}

TEST(a_call_that_cannot_work_says_why) {
    any_queue q = {TANDEM_TOPIC, open_sender(SMALL, 0), open_member("g")};
    tandem_ring *sender = open_ring(ANY_QUEUE, TANDEM_SENDER, SMALL);
    int descriptor;
    tandem_error error;
    CHECK_EQ(tandem_ring_ready_fd(sender, &descriptor, NULL), TANDEM_INVALID);
    CHECK_EQ(tandem_topic_ready_fd(q.sender, &descriptor, &error), TANDEM_INVALID);
    CHECK(strstr(error.message, "only a receiver") != NULL);
    CHECK_EQ(tandem_topic_rearm(q.receiver), TANDEM_INVALID);

    struct rlimit usual;
    CHECK_OK(getrlimit(RLIMIT_NOFILE, &usual));
    CHECK_OK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, usual.rlim_max}));
    tandem_status status = tandem_topic_ready_fd(q.receiver, &descriptor, &error);
    CHECK_OK(setrlimit(RLIMIT_NOFILE, &usual));
    CHECK_EQ(status, TANDEM_SYSTEM);
    CHECK(strstr(error.message, strerror(EMFILE)) != NULL);
    CHECK(!is_readable(&q, 0));
    tandem_ring_close(sender);
    close_any(&q);
}
