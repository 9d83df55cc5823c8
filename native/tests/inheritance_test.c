/* What a process gets from its parent: open handles, a deque, and closed standard streams. */
#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include "support/any_queue.h"
#include "support/deques.h"

static void shut_down_and_close(void *context) {
    any_queue *inherited = context;
    shut_down_any(inherited);
    close_any(inherited);
}

static void have_a_child_close(any_queue *q) {
    CHECK_EQ(await_child(spawn(shut_down_and_close, q)), EXITED);
}

/* If the child's close made the parent seem dead, others would recover the batch that the parent is
 * handling. */
static bool fork_in_handler(void *context, const void *data, size_t length) {
    any_queue *q = context;
    CHECK(read_message(data, length) < 2);
    have_a_child_close(q);
    CHECK_EQ(stats_of(ANY_QUEUE).peers, 2);
    CHECK_EQ(stats_of(ANY_QUEUE).recoveries, 0);
    return true;
}

static void check_close_in_child(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    send_to_any(&q, 0);
    send_to_any(&q, 1);
    CHECK_EQ(drain_any(&q, fork_in_handler, &q, TANDEM_NO_WAIT), 2);
    send_to_any(&q, 2);
    CHECK_EQ(drain_any(&q, expect_next, &(sequence){2, NO_ID}, TANDEM_NO_WAIT), 1);
    close_any(&q);
    CHECK_EQ(stats_of(ANY_QUEUE).received, 3);
    check_sound(ANY_QUEUE);
}

TEST(a_childs_close_leaves_its_parents_batch_and_liveness_locks_alone) {
    on_each_kind(check_close_in_child);
}

static void die_after_a_childs_close(void *unused) {
    (void)unused;
    any_queue q = open_any(TANDEM_RING, ANY_QUEUE, 0);
    have_a_child_close(&q);
    _exit(EXIT_SUCCESS);
}

TEST(a_childs_close_does_not_hide_its_parents_later_death_from_a_ring) {
    tandem_ring_close(open_ring(ANY_QUEUE, TANDEM_SENDER, SMALL));
    CHECK_EQ(await_child(spawn(die_after_a_childs_close, NULL)), EXITED);
    any_queue q = open_any(TANDEM_RING, ANY_QUEUE, 0);
    CHECK_EQ(stats_of(ANY_QUEUE).recoveries, 2);
    close_any(&q);
}

static void close_and_then_send(void *context) {
    any_queue *inherited = context;
    sleep_millis(50); /* for the parent to fall asleep */
    shut_down_and_close(inherited);
    any_queue own = {.kind = inherited->kind};
    open_any_sender(&own, ANY_QUEUE, 0);
    send_to_any(&own, 0);
}

static void check_shutdown_in_child(tandem_queue_kind kind) {
    any_queue q = {.kind = kind};
    open_any_receiver(&q, ANY_QUEUE, 0);
    pid_t child = spawn(close_and_then_send, &q);
    CHECK_EQ(drain_any(&q, expect_next, &(sequence){0, NO_ID}, TANDEM_FOREVER), 1);
    CHECK_EQ(await_child(child), EXITED);
    close_any(&q);
}

TEST(a_childs_shutdown_does_not_end_its_parents_wait) {
    on_each_kind(check_shutdown_in_child);
}

static void close_as_process_one(void *context) {
    CHECK_EQ(getpid(), 1);
    shut_down_and_close(context);
}

static void open_as_process_one(void *kind) {
    CHECK_EQ(getpid(), 1);
    any_queue q = open_any(*(tandem_queue_kind *)kind, ANY_QUEUE, 0);
    CHECK_OK(unshare(CLONE_NEWPID));
    CHECK_EQ(await_child(spawn(close_as_process_one, &q)), EXITED);
    CHECK_EQ(stats_of(ANY_QUEUE).peers, 2);
}

static void start_container(void *kind) {
    CHECK_OK(unshare(CLONE_NEWPID));
    CHECK_EQ(await_child(spawn(open_as_process_one, kind)), EXITED);
}

static void check_child_of_the_same_id(tandem_queue_kind kind) {
    CHECK_EQ(await_child(spawn(start_container, &kind)), EXITED);
}

TEST(a_child_with_its_parents_process_id_is_still_a_child) {
    if (unshare(CLONE_NEWNS) != 0) {
        skip_outside_ci("namespaces need root");
    }
    on_each_kind(check_child_of_the_same_id);
}

/* The program is linked so that the reclaiming thread's madvise comes here, with its lock held. */
static uint32_t must_stall;
static uint32_t has_stalled;

int __real_madvise(void *start, size_t bytes, int advice);
int __wrap_madvise(void *start, size_t bytes, int advice) {
    if (tandem_atomic_exchange32(&must_stall, 0, TANDEM_SEQ_CST)) {
        tandem_atomic_store32(&has_stalled, 1, TANDEM_SEQ_CST);
        sleep_millis(200);
    }
    return __real_madvise(start, bytes, advice);
}

/* Returns a deque that the reclaiming thread is in the middle of. */
static tandem_deque *deque_being_reclaimed(void) {
    enum {
        BURST = 20000
    };
    tandem_deque *deque = aged_deque(TANDEM_PAPER, BURST);
    for (uint64_t value = 0; value < BURST; value++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, value));
    }
    tandem_atomic_store32(&has_stalled, 0, TANDEM_SEQ_CST);
    tandem_atomic_store32(&must_stall, 1, TANDEM_SEQ_CST);
    while (tandem_deque_size(deque) > 1) {
        poll_value(deque, NULL, TANDEM_LAST);
    }
    for (int64_t start = millis_now(); !tandem_atomic_load32(&has_stalled, TANDEM_SEQ_CST);) {
        CHECK(millis_now() - start < 5000);
        sleep_millis(1);
    }
    return deque;
}

static void destroy_in_time(void *deque) {
    alarm(5);
    CHECK_EQ(poll_value(deque, NULL, TANDEM_FIRST), 0);
    tandem_deque_destroy(deque);
}

TEST(a_child_destroys_a_deque_that_was_being_reclaimed_at_the_fork) {
    need_engine(TANDEM_PAPER);
    tandem_deque *deque = deque_being_reclaimed();
    CHECK_EQ(await_child(spawn(destroy_in_time, deque)), EXITED);
    destroy_in_time(deque);
}

#ifndef __SANITIZE_THREAD__ /* which lets no child of a threaded process start a thread */
static void reclaim_own_deque(void *unused) {
    (void)unused;
    tandem_deque_destroy(deque_being_reclaimed());
}

TEST(a_childs_deque_gets_a_reclaiming_thread_of_its_own) {
    need_engine(TANDEM_PAPER);
    tandem_deque *parents = aged_deque(TANDEM_PAPER, 1);
    CHECK_EQ(await_child(spawn(reclaim_own_deque, NULL)), EXITED);
    tandem_deque_destroy(parents);
}
#endif

/* The name is relative, so that the handle keeps its folder open too. */
static void open_with_no_streams(void *kind) {
    CHECK_OK(chdir(path_of("")));
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++) {
        close(file);
    }
    open_any(*(tandem_queue_kind *)kind, ANY_QUEUE, TANDEM_PATH);
    if (*(tandem_queue_kind *)kind == TANDEM_TOPIC) {
        open_watcher();
    }
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++) {
        CHECK(fcntl(file, F_GETFD) < 0);
    }
}

static void check_closed_streams(tandem_queue_kind kind) {
    CHECK_EQ(await_child(spawn(open_with_no_streams, &kind)), EXITED); /* which creates it */
    CHECK_EQ(await_child(spawn(open_with_no_streams, &kind)), EXITED);
    check_sound(ANY_QUEUE);
}

TEST(neither_creating_nor_opening_takes_a_standard_streams_descriptor) {
    on_each_kind(check_closed_streams);
}
