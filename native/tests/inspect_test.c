/* Inspecting a queue from outside: listing its holders, and peeking, even with read-only access. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#include "fifo/fifo.h"
#include "queue/file.h"
#include "ring/format.h"
#include "support/any_queue.h"
#include "support/points.h"

enum {
    MOST_IDS = 64,
    NOBODY = 65534
};

typedef struct ids {
    uint32_t count;
    uint32_t of[MOST_IDS];
} ids;

#define IDS(...) ((ids){COUNT_OF(((uint32_t[]){__VA_ARGS__})), {__VA_ARGS__}})
#define NO_IDS ((ids){0})

static bool note_id(void *context, const void *data, size_t length) {
    ids *found = context;
    CHECK(found->count < MOST_IDS && read_message(data, length) != TORN);
    found->of[found->count++] = read_message(data, length);
    return true;
}

static ids peek_ids(const char *name, size_t limit) {
    ids found = NO_IDS;
    tandem_error error;
    check_explained(tandem_queue_peek(name, 0, note_id, &found, limit, &error), &error);
    return found;
}

static void check_ids(ids found, ids expected) {
    CHECK_EQ(found.count, expected.count);
    for (uint32_t i = 0; i < found.count; i++) {
        CHECK_EQ(found.of[i], expected.of[i]);
    }
}

typedef struct holders {
    uint32_t count;
    tandem_holder_stats last;
    char groups[8]; /* the first letter of each one's */
} holders;

static void note_holder(void *context, const tandem_holder_stats *holder) {
    holders *found = context;
    CHECK(found->count < sizeof found->groups - 1);
    found->groups[found->count++] = holder->group[0];
    found->last = *holder;
}

static holders holders_of(const char *name) {
    holders found = {0};
    tandem_error error;
    check_explained(tandem_queue_holders(name, 0, note_holder, &found, &error), &error);
    return found;
}

static void check_sole_holder(pid_t process, uint64_t messages, bool is_alive) {
    holders found = holders_of(ANY_QUEUE);
    CHECK_EQ(found.count, 1);
    CHECK_EQ(found.last.process_id, process);
    CHECK_EQ(found.last.messages, messages);
    CHECK_EQ(found.last.is_alive, is_alive);
}

static void send_range(const any_queue *q, uint32_t first, uint32_t end) {
    for (uint32_t id = first; id < end; id++) {
        send_to_any(q, id);
    }
}

static any_queue open_with_messages(tandem_queue_kind kind, uint32_t count) {
    any_queue q = {.kind = kind};
    open_any_sender(&q, ANY_QUEUE, 0);
    send_range(&q, 0, count);
    return q;
}

static bool stop_at_2(void *unused, const void *data, size_t length) {
    if (read_message(data, length) == 2) {
        stop(unused);
    }
    return true;
}

static void work(void *kind) {
    any_queue q = {.kind = *(tandem_queue_kind *)kind};
    open_any_receiver(&q, ANY_QUEUE, 0);
    size_t acknowledged;
    CHECK_OK(CALL_ANY(&q, drain, q.receiver, stop_at_2, NULL, 5, &acknowledged, 0));
    close_any(&q);
}

/* It has taken the messages from 0 to 4, and is stuck in 2. */
static pid_t start_stuck_worker(tandem_queue_kind kind) {
    pid_t worker = spawn(work, &kind);
    CHECK_EQ(await_child(worker), STOPPED);
    return worker;
}

static uint64_t held_by_stuck_worker(tandem_queue_kind kind) {
    return kind == TANDEM_FIFO ? 3 : kind == TANDEM_RING ? 1 : 5;
}

/* A topic's cursor moves when its batch ends, or is taken over. */
static ids left_by_dead_worker(tandem_queue_kind kind) {
    return kind == TANDEM_TOPIC ? IDS(0, 1, 2, 3, 4, 5, 6) : IDS(2, 3, 4, 5, 6);
}

static void show_worker(tandem_queue_kind kind) {
    any_queue q = open_with_messages(kind, 7);
    CHECK_EQ(holders_of(ANY_QUEUE).count, 0);
    pid_t worker = start_stuck_worker(kind);
    ids left = left_by_dead_worker(kind);
    check_sole_holder(worker, held_by_stuck_worker(kind), true);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), kind == TANDEM_FIFO ? IDS(5, 6) : left);
    CHECK_EQ(stats_of(ANY_QUEUE).messages, kind == TANDEM_FIFO ? 2 : left.count);
    CHECK_EQ(stats_of(ANY_QUEUE).received, 7 - left.count);

    kill_child(worker);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), left);
    check_ids(peek_ids(ANY_QUEUE, 1), IDS(left.of[0]));
    check_sole_holder(worker, held_by_stuck_worker(kind), false);
    CHECK_EQ(stats_of(ANY_QUEUE).messages, left.count);

    open_any_receiver(&q, ANY_QUEUE, 0);
    CHECK_EQ(drain_any(&q, expect_next, &(sequence){2, NO_ID}, 0), 5);
    CHECK_EQ(holders_of(ANY_QUEUE).count, 0);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), NO_IDS);
    close_any(&q);
}

TEST(a_stuck_worker_shows_and_so_does_a_dead_one_until_it_is_recovered) {
    on_each_kind(show_worker);
}

static void let_finish(void *worker) {
    CHECK_OK(kill(*(pid_t *)worker, SIGCONT));
    CHECK_EQ(await_child(*(pid_t *)worker), EXITED);
}

static void close_during_inspection(tandem_queue_kind kind) {
    any_queue q = open_with_messages(kind, 7);
    pid_t worker = start_stuck_worker(kind);
    /* A FIFO's journal slots are read for its statistics first. */
    at_point("holders.read", kind == TANDEM_FIFO ? 2 : 1, let_finish, &worker);
    CHECK_EQ(holders_of(ANY_QUEUE).count, 0);
    CHECK(plan_has_fired());
    close_any(&q);
}

TEST(a_worker_that_closes_during_an_inspection_is_not_reported_dead) {
    on_each_kind(close_during_inspection);
}

static void show_refused(tandem_queue_kind kind) {
    any_queue q = open_with_messages(kind, 4);
    open_any_receiver(&q, ANY_QUEUE, 0);
    size_t acknowledged;
    CHECK_EQ(CALL_ANY(&q, drain, q.receiver, expect_next, &(sequence){0, 2}, 4, &acknowledged, 0),
             TANDEM_REJECTED);
    CHECK_EQ(holders_of(ANY_QUEUE).count, 0);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), IDS(2, 3));
    close_any(&q);
}

TEST(a_refused_message_waits_and_has_no_holder) {
    on_each_kind(show_refused);
}

static void send_and_refuse(void *point) {
    tandem_fifo *fifo = open_fifo(ANY_QUEUE, 0);
    size_t acknowledged;
    at_point(NULL, *(unsigned *)point, die, NULL);
    CHECK_OK(offer_id(fifo, 3, 100, TANDEM_NO_WAIT));
    CHECK_EQ(tandem_fifo_drain(fifo, expect_next, &(sequence){0, 1}, 3, &acknowledged, 0),
             TANDEM_REJECTED);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 1);
    tandem_fifo_close(fifo);
}

TEST(wherever_a_peer_of_a_fifo_dies_an_inspection_predicts_its_recovery) {
    need_fifos();
    record_fired_points();
    ending end = KILLED;
    for (unsigned point = 1; end == KILLED; point++) {
        any_queue q = open_with_messages(TANDEM_FIFO, 3);
        close_any(&q);
        pid_t victim = spawn(send_and_refuse, &point);
        end = await_child(victim);
        tandem_queue_stats before = stats_of(ANY_QUEUE);
        ids predicted = peek_ids(ANY_QUEUE, SIZE_MAX);
        CHECK_EQ(before.recoveries, 0);
        holders found = holders_of(ANY_QUEUE);
        CHECK(found.count == 0 || found.last.process_id == (uint32_t)victim);

        q = open_any(TANDEM_FIFO, ANY_QUEUE, 0);
        tandem_queue_stats after = stats_of(ANY_QUEUE);
        CHECK(before.messages == after.messages && before.bytes == after.bytes);
        CHECK(before.sent == after.sent && before.received == after.received);
        ids received = NO_IDS;
        drain_any(&q, note_id, &received, 0);
        check_ids(predicted, received);
        close_any(&q);
        CHECK_OK(unlink(path_of(ANY_QUEUE)));
    }
    CHECK(has_fired_at("send.pushed") && has_fired_at("complete.returned"));
}

static uint64_t hash_of_queue(void) {
    static char bytes[4 << 20];
    int file = open(path_of(ANY_QUEUE), O_RDONLY);
    ssize_t count = read(file, bytes, sizeof bytes);
    CHECK(count > 0 && (size_t)count < sizeof bytes);
    CHECK_OK(close(file));
    return fnv1a(bytes, (size_t)count);
}

/* Root may write to any file, so it becomes another user. */
static void set_read_only(bool is_read_only) {
    bool is_root = getuid() == 0;
    CHECK(!is_root || seteuid(0) == 0);
    CHECK_OK(chmod(path_of(""), 0755));
    CHECK_OK(chmod(path_of(ANY_QUEUE), !is_read_only ? 0600 : is_root ? 0644 : 0400));
    CHECK(!is_root || !is_read_only || seteuid(NOBODY) == 0);
}

static void inspect_without_writing(tandem_queue_kind kind) {
    any_queue q = open_with_messages(kind, 7);
    pid_t worker = start_stuck_worker(kind);
    set_read_only(true);
    check_sole_holder(worker, held_by_stuck_worker(kind), true);
    CHECK_EQ(stats_of(ANY_QUEUE).peers, 2);
    set_read_only(false);
    kill_child(worker);

    uint64_t before = hash_of_queue();
    set_read_only(true);
    CHECK_EQ(tandem_queue_clear(ANY_QUEUE, 0, &(uint64_t){0}, NULL), TANDEM_DENIED);
    check_sound(ANY_QUEUE);
    CHECK_EQ(stats_of(ANY_QUEUE).peers, 1);
    check_sole_holder(worker, held_by_stuck_worker(kind), false);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), left_by_dead_worker(kind));
    CHECK(kind != TANDEM_TOPIC ||
          tandem_topic_inspect(ANY_QUEUE, 0, NULL, NULL, NULL, NULL) == TANDEM_OK);
    set_read_only(false);
    CHECK_EQ(hash_of_queue(), before);

    check_sound(ANY_QUEUE);
    CHECK_EQ(stats_of(ANY_QUEUE).recoveries, kind == TANDEM_FIFO);
    close_any(&q);
}

TEST(permission_to_read_is_enough_to_inspect) {
    on_each_kind(inspect_without_writing);
}

TEST(a_reader_crosses_the_link_that_a_push_left_missing) {
    need_fifos();
    any_queue q = open_with_messages(TANDEM_FIFO, 1);
    tandem_fifo *fifo = q.sender;
    CHECK_OK(offer_id(fifo, 1, USUAL, TANDEM_NO_WAIT));
    /* This takes the cell that the last message has guessed for the next. */
    char message[USUAL];
    write_message(message, 9, sizeof message);
    CHECK_OK(tandem_fifo_offer_first(fifo, message, sizeof message, TANDEM_NO_WAIT));
    CHECK_OK(offer_id(fifo, 2, USUAL, TANDEM_NO_WAIT));
    CHECK_EQ(fifo->file->header.control % (1 << LIST_STATUS_BITS), LIST_PUSHED);
    check_sound(ANY_QUEUE);
    check_ids(peek_ids(ANY_QUEUE, SIZE_MAX), IDS(9, 0, 1, 2));
    close_any(&q);
}

/* Passes enough messages to reuse all the space, and leaves two. */
static void overtake(void *queue) {
    const any_queue *q = queue;
    drain_any(q, note_id, &NO_IDS, 0);
    for (uint32_t id = 100; id < 100 + 3 * LAP; id++) {
        send_to_any(q, id);
        drain_any(q, note_id, &NO_IDS, 0);
    }
    send_range(q, 7, 9);
}

static void overtake_peek(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    for (unsigned copy = 1; copy <= 3; copy++) {
        send_range(&q, 0, 3);
        at_point("peek.copying", copy, overtake, &q);
        check_ids(peek_ids(ANY_QUEUE, 3), IDS(7, 8));
        drain_any(&q, note_id, &NO_IDS, 0);
    }
    close_any(&q);
}

TEST(a_peek_that_is_overtaken_starts_again) {
    on_each_kind(overtake_peek);
}

static void overtake_second_copies(void *queue) {
    overtake(queue);
    at_point("peek.copying", 2, overtake_second_copies, queue);
}

static void keep_overtaking(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    send_range(&q, 7, 9);
    at_point("peek.copying", 2, overtake_second_copies, &q);
    check_ids(peek_ids(ANY_QUEUE, 2), IDS(7));
    at_point(NULL, 0, NULL, NULL);
    close_any(&q);
}

TEST(a_peek_that_is_always_overtaken_gives_what_it_has) {
    on_each_kind(keep_overtaking);
}

static void die_before_returning(void *unused) {
    tandem_fifo *fifo = open_fifo(ANY_QUEUE, 0);
    size_t acknowledged;
    at_point("list.before_header_cas", 2, die, unused);
    tandem_fifo_drain(fifo, expect_next, &(sequence){0, 0}, 1, &acknowledged, 0);
}

static void stop_after_returning(void *unused) {
    at_point("complete.returned", 1, stop, unused);
    tandem_fifo_close(open_fifo(ANY_QUEUE, 0));
}

typedef struct recovery {
    any_queue queue;
    pid_t recoverer;
} recovery;

static void half_recover_and_overtake(void *context) {
    recovery *r = context;
    r->recoverer = spawn(stop_after_returning, NULL);
    CHECK_EQ(await_child(r->recoverer), STOPPED);
    overtake(&r->queue);
}

TEST(a_dead_workers_batch_that_returns_during_a_peek_is_not_trusted) {
    need_fifos();
    recovery r = {.queue = open_any(TANDEM_FIFO, ANY_QUEUE, 0)};
    send_range(&r.queue, 0, 1);
    CHECK_EQ(await_child(spawn(die_before_returning, NULL)), KILLED);
    at_point("peek.copying", 1, half_recover_and_overtake, &r);
    check_ids(peek_ids(ANY_QUEUE, 1), IDS(7));
    let_finish(&r.recoverer);
    close_any(&r.queue);
}

static void stop_in_group(void *group) {
    tandem_topic *receiver = open_member(group);
    size_t acknowledged;
    at_point("topic.handled", 1, stop, NULL);
    CHECK_OK(tandem_topic_drain(receiver, note_id, &NO_IDS, 2, &acknowledged, 0));
}

TEST(a_topic_shows_what_some_group_has_yet_to_acknowledge_ring_by_ring) {
    tandem_topic *first = open_sender(SMALL, 0);
    tandem_topic *second = open_sender(SMALL, 0);
    send_ids(first, 0, 7);
    check_ids(peek_ids(TOPIC, 3), IDS(0, 1, 2));

    tandem_topic *a = open_member("a");
    tandem_topic *b = open_member("b");
    CHECK(topic_poll_id(b, 0) == 0 && topic_poll_id(b, 0) == 1);
    pid_t stuck[] = {spawn(stop_in_group, "a"), spawn(stop_in_group, "b")};
    CHECK(await_child(stuck[0]) == STOPPED && await_child(stuck[1]) == STOPPED);
    CHECK(strcmp(holders_of(TOPIC).groups, "ab") == 0);
    let_finish(&stuck[0]);
    send_ids(second, 20, 22);
    CHECK_EQ(topic_poll_id(b, 0), 20);
    check_ids(peek_ids(TOPIC, SIZE_MAX), IDS(2, 3, 4, 5, 6, 20, 21));
    check_ids(peek_ids(TOPIC, 6), IDS(2, 3, 4, 5, 6, 20));
    kill_child(stuck[1]);
    close_all(first, second, a, b);
}

static void lap_the_ring(void *sender) {
    send_ids(sender, 1000, 1000 + 2 * LAP);
}

static void check_recent(uint32_t last, uint32_t fewest) {
    ids found = peek_ids(TOPIC, SIZE_MAX);
    CHECK(found.count >= fewest);
    for (uint32_t i = 0; i < found.count; i++) {
        CHECK_EQ(found.of[i], last + 1 - found.count + i);
    }
}

TEST(an_overwriting_topic_shows_over_half_of_its_last_lap) {
    tandem_topic *sender = open_sender(SMALL, TANDEM_OVERWRITE);
    check_ids(peek_ids(TOPIC, SIZE_MAX), NO_IDS);
    for (uint32_t id = 0; id < 8 * LAP; id++) {
        if (id < 3 * LAP) { /* each new sender makes an announcement of its own */
            tandem_topic_close(sender);
            sender = open_sender(SMALL, TANDEM_OVERWRITE);
        }
        send_ids(sender, id, id + 1);
        check_recent(id, id < LAP / 2 ? id + 1 : LAP / 2 + 1);
    }
    at_point("peek.start_chosen", 1, lap_the_ring, sender);
    check_recent(1000 + 2 * LAP - 1, LAP / 2 + 1);
    at_point("peek.copying", 2, lap_the_ring, sender);
    check_recent(1000 + 2 * LAP - 1, LAP / 2 + 1);
    for (uint32_t id = 0; id < 100; id++) {
        size_t length = MIN_TEST_MESSAGE + id * 37 % (SMALL / 2 - 15);
        CHECK_OK(topic_offer_id(sender, 1000 + 2 * LAP + id, length, TANDEM_NO_WAIT));
        check_recent(1000 + 2 * LAP + id, 1);
    }
    tandem_topic_close(sender);
}

TEST(a_peek_stops_when_its_handler_says_so) {
    need_topics();
    any_queue q = open_with_messages(TANDEM_RING, 4);
    sequence s = {0, 1};
    CHECK_OK(tandem_queue_peek(ANY_QUEUE, 0, expect_next, &s, SIZE_MAX, NULL));
    CHECK_EQ(s.next, 1);
    CHECK_EQ(tandem_queue_peek(ANY_QUEUE, 0, NULL, NULL, 1, NULL), TANDEM_INVALID);
    CHECK_EQ(tandem_queue_peek("none", 0, expect_next, &s, 1, NULL), TANDEM_NOT_FOUND);
    close_any(&q);
}
