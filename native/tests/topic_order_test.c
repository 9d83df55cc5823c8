/* The order of a topic's messages: across receivers, across senders that end, and by key. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "support/points.h"
#include "support/topics.h"
#include "topic/topic.h"

/* The first sender has ring 1 and then ring 0, which a receiver polls first. */
static tandem_topic *restart_in_another_ring(void) {
    tandem_topic *other = open_sender(SMALL, 0);
    tandem_topic *sender = open_sender(0, 0);
    send_ids(sender, 0, 3);
    close_all(sender, other);
    sender = open_sender(0, 0);
    CHECK_EQ(sender->sender.ring, 0);
    send_ids(sender, 3, 6);
    return sender;
}

TEST(a_restarted_sender_does_not_overtake_itself_for_any_group_however_late) {
    tandem_topic *early = open_member("early");
    tandem_topic *sender = restart_in_another_ring();
    size_t count;
    CHECK_OK(tandem_topic_drain(early, expect_next, &(sequence){0, NO_ID}, 99, &count, 0));
    CHECK_EQ(count, 6);
    tandem_topic *late = open_member("late");
    for (uint32_t id = 0; id < 6; id++) {
        CHECK_EQ(topic_poll_id(late, 0), id);
    }
    close_all(sender, early, late);
}

TEST(a_restarted_sender_does_not_overtake_itself_for_a_watcher) {
    for (uint32_t flags = 0; flags <= TANDEM_OVERWRITE; flags += TANDEM_OVERWRITE) {
        tandem_topic_close(open_sender(SMALL, flags));
        tandem_topic *watcher = open_watcher();
        tandem_topic *sender = restart_in_another_ring();
        CHECK_EQ(drain_from(watcher, 0), 6);
        close_all(sender, watcher);
        CHECK_OK(unlink(path_of(TOPIC)));
    }
}

TEST(a_barrier_outlives_the_message_that_it_came_before) {
    tandem_topic *early = open_member("early");
    tandem_topic *sender = restart_in_another_ring();
    for (uint32_t id = 0; id < 5 * LAP; id++) {
        send_ids(sender, id + 6, id + 7);
        CHECK_EQ(topic_poll_id(early, 0), id);
    }
    tandem_topic *late = open_member("late");
    for (uint32_t id = 0; id < 3; id++) {
        CHECK_EQ(topic_poll_id(late, 0), id);
    }
    CHECK_EQ(drain_from(late, 3 + (uint32_t)tandem_topic_missed(late)), 5 * LAP + 6);
    close_all(sender, early, late);
}

static void send_three_and_die(void *unused) {
    send_ids(open_sender(0, 0), 0, 3);
    die(unused);
}

TEST(a_dead_senders_messages_come_first_even_once_its_ring_has_a_new_sender) {
    tandem_topic *idle = open_sender(SMALL, 0);
    CHECK_EQ(await_child(spawn(send_three_and_die, NULL)), KILLED);
    tandem_topic *heir = open_sender(0, 0);
    tandem_topic_close(idle);
    tandem_topic *next = open_sender(0, 0);
    CHECK(heir->sender.ring == 1 && next->sender.ring == 0);
    send_ids(next, 3, 6);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), 6);
    close_all(heir, next, member);
}

static bool find_only_100(void *contender, const void *data, size_t length) {
    CHECK_EQ(read_message(data, length), 0);
    CHECK_EQ(topic_poll_id(contender, 0), 100);
    CHECK_EQ(topic_poll_id(contender, 0), NO_ID);
    return true;
}

TEST(a_receiver_keeps_its_group_from_one_sender_and_not_from_the_others) {
    tandem_topic *first = open_sender(SMALL, 0);
    send_ids(first, 0, 2);
    tandem_topic *second = open_sender(0, 0);
    send_ids(second, 100, 101);
    tandem_topic *members[] = {open_member("g"), open_member("g")};
    size_t count;
    CHECK_OK(tandem_topic_drain(members[0], find_only_100, members[1], 1, &count, 0));
    CHECK_EQ(topic_poll_id(members[1], 0), 1);
    close_all(first, second, members[0], members[1]);
}

TEST(a_receiver_keeps_its_group_from_one_partition_and_not_from_the_others) {
    tandem_topic *senders[] = {open_sender(SMALL, TANDEM_PARTITIONS(2)), open_sender(0, 0)};
    send_ids(senders[0], 0, 1);
    send_ids(senders[1], 1, 2);
    send_ids(part_of(senders[1], 1), 100, 101);
    tandem_topic *members[] = {open_member("g"), open_member("g")};
    size_t count;
    CHECK_OK(tandem_topic_drain(members[0], find_only_100, members[1], 1, &count, 0));
    CHECK_EQ(topic_poll_id(members[1], 0), 1);
    close_all(senders[0], senders[1], members[0], members[1]);
}

enum {
    PLAYERS = 4,
    STEPS = 4000,
    MOST_PARTITIONS = 3
};

/* Each message must follow all that ended senders had sent to its partition when its own opened. */
typedef struct game {
    uint32_t sent;
    uint32_t ended_at[STEPS]; /* by message: the step at which its sender closed, or UINT32_MAX */
    uint32_t opened_at[STEPS];
    uint8_t partition[STEPS];
    bool is_handled[STEPS];
    uint32_t first_unhandled;
} game;

static bool check_turn(void *context, const void *data, size_t length) {
    game *g = context;
    uint32_t id = read_message(data, length);
    CHECK(id < g->sent && !g->is_handled[id]);
    for (uint32_t earlier = g->first_unhandled; earlier < id; earlier++) {
        bool must_precede =
            g->ended_at[earlier] < g->opened_at[id] || g->opened_at[earlier] == g->opened_at[id];
        CHECK(g->is_handled[earlier] || g->partition[earlier] != g->partition[id] || !must_precede);
    }
    g->is_handled[id] = true;
    while (g->first_unhandled < g->sent && g->is_handled[g->first_unhandled]) {
        g->first_unhandled++;
    }
    return true;
}

static void drain_game(tandem_topic *member, game *g, size_t limit) {
    size_t count;
    tandem_status status = tandem_topic_drain(member, check_turn, g, limit, &count, 0);
    CHECK(status == TANDEM_OK || (status == TANDEM_EMPTY && g->first_unhandled == g->sent));
}

static void play(game *g, uint32_t partitions, uint64_t seed, tandem_topic **watcher) {
    tandem_topic_close(open_sender(1 << 18, TANDEM_PARTITIONS(partitions)));
    tandem_topic *member = open_member("g");
    *watcher = open_watcher();
    tandem_topic *senders[PLAYERS] = {NULL};
    uint32_t opened_at[PLAYERS];
    for (uint32_t step = 0; step < STEPS; step++) {
        uint64_t choice = next_random(&seed) % 16;
        uint32_t i = next_random(&seed) % PLAYERS;
        if (senders[i] == NULL) {
            senders[i] = open_sender(0, 0);
            opened_at[i] = step;
        } else if (choice < 2) {
            tandem_topic_close(senders[i]);
            senders[i] = NULL;
            for (uint32_t id = 0; id < g->sent; id++) {
                g->ended_at[id] = g->opened_at[id] == opened_at[i] ? step : g->ended_at[id];
            }
        } else if (choice < 4) {
            drain_game(member, g, 1 + next_random(&seed) % 8);
        } else {
            uint32_t id = g->sent++;
            g->partition[id] = (uint8_t)(next_random(&seed) % partitions);
            g->opened_at[id] = opened_at[i];
            g->ended_at[id] = UINT32_MAX;
            send_ids(part_of(senders[i], g->partition[id]), id, id + 1);
        }
    }
    close_each(senders, PLAYERS);
    drain_game(member, g, SIZE_MAX);
    CHECK_EQ(g->first_unhandled, g->sent);
    tandem_topic_close(member);
}

TEST(senders_that_come_and_go_at_random_stay_in_order_for_a_group_a_late_one_and_a_watcher) {
    static game g;
    for (uint32_t partitions = 1; partitions <= MOST_PARTITIONS; partitions += 2) {
        memset(&g, 0, sizeof g);
        tandem_topic *readers[2];
        play(&g, partitions, partitions, &readers[0]);
        readers[1] = open_member("late");
        for (size_t i = 0; i < COUNT_OF(readers); i++) {
            memset(g.is_handled, 0, sizeof g.is_handled);
            g.first_unhandled = 0;
            drain_game(readers[i], &g, SIZE_MAX);
            CHECK_EQ(g.first_unhandled, g.sent);
        }
        close_each(readers, COUNT_OF(readers));
        check_sound(TOPIC);
        CHECK_OK(unlink(path_of(TOPIC)));
    }
}

/* Each sender takes the ring that the one before it did not, so each needs a barrier. */
static void alternate(uint32_t first, uint32_t end, tandem_topic *member) {
    tandem_topic *sender = open_sender(1 << 18, 0);
    for (uint32_t id = first; id < end; id++) {
        send_ids(sender, id, id + 1);
        CHECK(member == NULL || topic_poll_id(member, 0) == id);
        tandem_topic_close(sender);
        tandem_topic *blocker = id % 2 == 0 ? open_sender(0, 0) : NULL;
        sender = open_sender(0, 0);
        tandem_topic_close(blocker);
    }
    tandem_topic_close(sender);
}

TEST(a_ring_whose_barriers_are_full_gives_up_its_history_or_else_is_passed_over) {
    tandem_topic_close(open_sender(1 << 18, 0));
    tandem_topic *member = open_member("g");
    alternate(0, 2 * MAX_BARRIERS, member);
    CHECK_EQ(rings_used(member), 2);
    tandem_topic *late = open_member("late");
    CHECK(tandem_topic_missed(late) > 0);
    for (uint32_t id, next = 0; (id = topic_poll_id(late, 0)) != NO_ID; next = id + 1) {
        CHECK(id >= next);
    }
    alternate(0, 3 * MAX_BARRIERS, NULL);
    CHECK(rings_used(member) > 2);
    CHECK_EQ(drain_from(member, 0), 3 * MAX_BARRIERS);
    close_all(member, late);
}

typedef struct flood {
    tandem_topic *late_sender;
    uint32_t handled;
    uint32_t handled_before_lone;
} flood;

static bool await_lone(void *context, const void *data, size_t length) {
    flood *f = context;
    if (f->handled++ == 0) {
        f->late_sender = open_sender(0, 0);
        send_ids(f->late_sender, 9999, 10000);
    }
    if (read_message(data, length) == 9999) {
        f->handled_before_lone = f->handled - 1;
    }
    return true;
}

TEST(a_lone_message_waits_for_one_batch_of_a_busy_sender) {
    tandem_topic *busy = open_sender(1 << 18, 0);
    tandem_topic *member = open_member("g");
    send_ids(busy, 0, 5000);
    flood f = {0};
    size_t count;
    CHECK_OK(tandem_topic_drain(member, await_lone, &f, SIZE_MAX, &count, 0));
    CHECK_EQ(count, 5001);
    CHECK(f.handled_before_lone <= 2 * MAX_BATCH);
    close_all(busy, f.late_sender, member);
}

/* TopicOrderTest has the same figures, which are part of the file's format. */
TEST(a_key_always_has_the_same_partition) {
    tandem_topic *topic = open_sender(SMALL, TANDEM_PARTITIONS(61));
    CHECK_EQ(tandem_topic_partitions(topic), 61);
    CHECK_EQ(tandem_topic_partition_of_number(topic, 1), 37);
    CHECK_EQ(tandem_topic_partition_of_number(topic, (uint64_t)-7), 41);
    CHECK_EQ(tandem_topic_partition_of_bytes(topic, NULL, 0), 59);
    CHECK_EQ(tandem_topic_partition_of_bytes(topic, "caf\xc3\xa9", 5), 29);
    tandem_topic_close(topic);
}

static tandem_topic *open_reader_of(uint64_t partitions) {
    tandem_topic *topic = NULL;
    CHECK_OK(tandem_topic_open_partitions(TOPIC, "g", partitions, NULL, &topic, NULL));
    return topic;
}

TEST(a_receiver_may_read_only_some_partitions) {
    need_topics();
    tandem_topic *refused;
    CHECK_EQ(tandem_topic_open_partitions(TOPIC, "g", 2, NULL, &refused, NULL), TANDEM_NOT_FOUND);
    tandem_topic *sender = open_sender(SMALL, TANDEM_PARTITIONS(3));
    CHECK_EQ(tandem_topic_open_partitions(TOPIC, "g", 8, NULL, &refused, NULL), TANDEM_INVALID);
    CHECK_EQ(tandem_topic_open_partitions(TOPIC, "g", 0, NULL, &refused, NULL), TANDEM_INVALID);
    tandem_topic *ends = open_reader_of(1 | 4);
    tandem_topic *middle = open_reader_of(2);
    send_ids(part_of(sender, 1), 10, 12);
    CHECK_EQ(topic_poll_id(ends, 0), NO_ID);
    send_ids(part_of(sender, 2), 20, 22);
    CHECK_EQ(drain_from(middle, 10), 12);
    CHECK_EQ(drain_from(ends, 20), 22);
    close_all(sender, ends, middle);
}

TEST(a_partitions_handle_belongs_to_its_sender) {
    tandem_topic *sender = open_sender(SMALL, TANDEM_PARTITIONS(3));
    tandem_topic *part = part_of(sender, 1);
    CHECK(part_of(sender, 1) == part && part_of(part, 0) == sender);
    tandem_topic *refused;
    CHECK_EQ(tandem_topic_for_partition(sender, 3, &refused, NULL), TANDEM_INVALID);
    tandem_queue_options two = {0, 0, TANDEM_PARTITIONS(2)};
    CHECK_EQ(tandem_topic_open_sender(TOPIC, &two, &refused, NULL), TANDEM_INVALID);
    tandem_topic_close(part);
    send_ids(part, 0, 1);
    tandem_topic_shutdown(sender);
    CHECK_EQ(topic_offer_id(part, 1, USUAL, 0), TANDEM_CLOSED);
    CHECK_EQ(topic_offer_id(part_of(sender, 2), 1, USUAL, 0), TANDEM_CLOSED);
    tandem_topic_close(sender);
    CHECK_EQ(stats_of(TOPIC).peers, 0);
}

TEST(a_partition_is_never_opened_in_a_file_that_has_replaced_the_topic) {
    tandem_topic *sender = open_sender(SMALL, TANDEM_PARTITIONS(2));
    CHECK_OK(unlink(path_of(TOPIC)));
    tandem_topic_close(open_sender(SMALL, TANDEM_PARTITIONS(2)));
    tandem_topic *refused;
    CHECK_EQ(tandem_topic_for_partition(sender, 1, &refused, NULL), TANDEM_NOT_FOUND);
    tandem_topic_close(sender);
}

static void take_one_and_stop(void *partitions) {
    size_t count;
    at_point("topic.handled", 1, stop, NULL);
    CHECK_OK(tandem_topic_drain(open_reader_of(*(uint64_t *)partitions), expect_next,
                                &(sequence){0, NO_ID}, 1, &count, 0));
}

/* Every sleep times out in the end, so only the event count shows whether one would be woken. */
TEST(unlocking_a_ring_that_has_messages_wakes_a_contender) {
    for (uint64_t partitions = 1; partitions <= 3; partitions += 2) {
        tandem_topic *sender = open_sender(SMALL, TANDEM_PARTITIONS(2));
        send_ids(sender, 0, 2);
        pid_t owner = spawn(take_one_and_stop, &partitions);
        CHECK_EQ(await_child(owner), STOPPED);
        tandem_topic *contender = open_reader_of(partitions);
        event_count_register(&contender->queue, MESSAGES_EVENT);
        uint32_t *notifier = &contender->queue.event_counts[MESSAGES_EVENT]->notifier_cpu;
        cpu_store32(notifier, NO_CPU, SEQ_CST);
        CHECK_EQ(topic_poll_id(contender, 0), NO_ID);
        CHECK_OK(kill(owner, SIGCONT));
        CHECK_EQ(await_child(owner), EXITED);
        CHECK(cpu_load32(notifier, SEQ_CST) != NO_CPU);
        CHECK_EQ(topic_poll_id(contender, 0), 1);
        close_all(sender, contender);
        CHECK_OK(unlink(path_of(TOPIC)));
    }
}
