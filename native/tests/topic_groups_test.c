/* Where a topic's groups start, who may join them, and when they go. */
#include <string.h>

#include "arch/arch.h"
#include "support/points.h"
#include "support/topics.h"

enum {
    LARGE = 1 << 16,
    LARGE_LAP = LARGE / USUAL_RECORD
};

static tandem_status try_member(const char *group, uint32_t flags) {
    tandem_topic *topic = NULL;
    tandem_queue_options options = {SMALL, 0, flags};
    tandem_status status = tandem_topic_open_receiver(TOPIC, group, &options, &topic, NULL);
    tandem_topic_close(topic);
    return status;
}

static void pass_ids(tandem_topic *sender, tandem_topic *member, uint32_t first, uint32_t end) {
    for (uint32_t id = first; id < end; id++) {
        send_ids(sender, id, id + 1);
        CHECK_EQ(topic_poll_id(member, 0), id);
    }
}

TEST(a_new_group_gets_nearly_three_quarters_of_a_ring_and_counts_the_rest) {
    tandem_topic *sender = open_sender(LARGE, 0);
    tandem_topic *member = open_member("g");
    for (uint32_t sent = 0; sent < 3 * LARGE_LAP;) {
        pass_ids(sender, member, sent, sent + 333);
        sent += 333;
        tandem_topic *late = open_member("late");
        uint32_t missed = (uint32_t)tandem_topic_missed(late);
        CHECK(sent - missed <= LARGE_LAP / 4 * 3);
        CHECK(missed == 0 || sent - missed > LARGE_LAP / 3 * 2);
        CHECK_EQ(drain_from(late, missed), sent);
        tandem_topic *second = open_member("late");
        CHECK_EQ(tandem_topic_missed(second), missed);
        close_all(late, second);
        drop_group("late");
    }
    close_all(sender, member);
}

TEST(a_new_group_gets_all_that_another_has_yet_to_acknowledge) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *slow = open_member("slow");
    pass_ids(sender, slow, 0, 3);
    CHECK_EQ(fill(sender, 3), 3 + LAP);
    tandem_topic *late = open_member("late");
    CHECK_EQ(tandem_topic_missed(late), 3);
    CHECK_EQ(drain_from(late, 3), 3 + LAP);
    close_all(sender, slow, late);
}

/* Long messages pass over the parts of a ring, and would leave the checkpoints there stale. */
TEST(a_new_group_starts_at_a_record_whatever_the_lengths) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    uint64_t seed = 3;
    for (uint32_t id = 0; id < 200; id++) {
        CHECK_OK(topic_offer_id(sender, id, 8 + next_random(&seed) % (id % 50 < 25 ? 240 : 9), 0));
        CHECK_EQ(topic_poll_id(member, 0), id);
        tandem_topic *late = open_member_with("late", TANDEM_TEMPORARY);
        CHECK_EQ(drain_from(late, (uint32_t)tandem_topic_missed(late)), id + 1);
        tandem_topic_close(late);
    }
    close_all(sender, member);
}

TEST(clearing_discards_the_history_too) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    pass_ids(sender, member, 0, 5);
    CHECK_OK(tandem_queue_clear(TOPIC, 0, &(uint64_t){0}, NULL));
    pass_ids(sender, member, 5, 7);
    tandem_topic *late = open_member("late");
    CHECK_EQ(tandem_topic_missed(late), 5);
    CHECK_EQ(drain_from(late, 5), 7);
    close_all(sender, member, late);
}

static bool clear_under_batch(void *sender, const void *data, size_t length) {
    CHECK_OK(tandem_queue_clear(TOPIC, 0, &(uint64_t){0}, NULL));
    CHECK_EQ(fill(sender, LAP), LAP);
    CHECK(read_message(data, length) < 2);
    return true;
}

TEST(a_receiver_keeps_its_batch_through_a_clear_and_then_discards_the_rest) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    send_ids(sender, 0, LAP);
    size_t count;
    CHECK_OK(tandem_topic_drain(member, clear_under_batch, sender, 2, &count, 0));
    CHECK_EQ(fill(sender, LAP), 2 * LAP);
    CHECK_EQ(drain_from(member, LAP), 2 * LAP);
    close_all(sender, member);
}

TEST(a_lapped_watcher_goes_on_near_the_oldest_that_is_intact) {
    tandem_topic *sender = open_sender(LARGE, TANDEM_OVERWRITE);
    tandem_topic *watcher = open_watcher();
    uint32_t behind = LARGE_LAP / 10 * 9;
    send_ids(sender, 0, behind);
    CHECK_EQ(drain_from(watcher, 0), behind);
    uint32_t end = behind + 5 * LARGE_LAP / 2;
    send_ids(sender, behind, end);
    uint32_t first = topic_poll_id(watcher, 0);
    CHECK(end - first > behind);
    CHECK_EQ(drain_from(watcher, first + 1), end);
    close_all(sender, watcher);
}

TEST(a_new_group_may_start_at_the_latest_but_an_old_one_keeps_its_place) {
    tandem_topic *sender = open_sender(SMALL, 0);
    send_ids(sender, 0, 3);
    CHECK_OK(try_member("g", TANDEM_START_AT_LATEST));
    send_ids(sender, 3, 5);
    tandem_topic *member = open_member_with("g", TANDEM_START_AT_LATEST);
    CHECK_EQ(drain_from(member, 3), 5);
    CHECK_EQ(tandem_topic_missed(member), 0);
    close_all(sender, member);
}

TEST(a_group_can_be_created_ahead_of_its_receivers_and_be_required) {
    tandem_topic *sender = open_sender(SMALL, 0);
    CHECK_EQ(try_member("g", TANDEM_MUST_EXIST), TANDEM_NOT_FOUND);
    CHECK_EQ(tandem_topic_remove_group(TOPIC, "g", 0, NULL), TANDEM_NOT_FOUND);
    tandem_topic *fast = open_member("fast");
    for (int i = 0; i < 2; i++) {
        CHECK_OK(tandem_topic_create_group(TOPIC, "g", NULL, NULL));
    }
    pass_ids(sender, fast, 0, LAP);
    CHECK_EQ(fill(sender, LAP), LAP);
    tandem_topic *member = open_member_with("g", TANDEM_MUST_EXIST);
    CHECK_EQ(drain_from(member, 0), LAP);
    close_all(sender, fast, member);
}

TEST(an_exclusive_receiver_is_alone_in_its_group) {
    tandem_topic *member = open_member("g");
    CHECK_EQ(try_member("g", TANDEM_EXCLUSIVE), TANDEM_BUSY);
    tandem_topic_close(member);
    member = open_member_with("g", TANDEM_EXCLUSIVE);
    CHECK_EQ(try_member("g", 0), TANDEM_BUSY);
    CHECK_EQ(try_member("g", TANDEM_EXCLUSIVE), TANDEM_BUSY);
    CHECK_OK(try_member("other", TANDEM_EXCLUSIVE));
    CHECK_OK(tandem_topic_create_group(TOPIC, "g", NULL, NULL));
    tandem_topic_close(member);
    CHECK_OK(try_member("g", 0));
}

static void count_group(void *count, const tandem_group_stats *group) {
    *(unsigned *)count += strcmp(group->name, "brief") == 0;
}

static bool has_brief_group(void) {
    unsigned count = 0;
    CHECK_OK(tandem_topic_inspect(TOPIC, 0, NULL, count_group, &count, NULL));
    return count > 0;
}

TEST(a_temporary_group_goes_with_its_last_receiver) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    tandem_topic *brief = open_member_with("brief", TANDEM_TEMPORARY);
    CHECK_OK(try_member("brief", TANDEM_TEMPORARY));
    CHECK_EQ(try_member("brief", 0), TANDEM_INVALID);
    CHECK_EQ(try_member("g", TANDEM_TEMPORARY), TANDEM_INVALID);
    pass_ids(sender, member, 0, LAP);
    CHECK_EQ(fill(sender, LAP), LAP);
    CHECK(has_brief_group());
    tandem_topic_close(brief);
    CHECK_EQ(stats_of(TOPIC).messages, 0);
    CHECK_EQ(fill(sender, LAP), 2 * LAP);
    close_all(sender, member);
}

static void open_brief_and_die(void *unused) {
    open_member_with("brief", TANDEM_TEMPORARY);
    die(unused);
}

TEST(a_dead_receivers_temporary_group_holds_no_sender_back) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    CHECK_EQ(await_child(spawn(open_brief_and_die, NULL)), KILLED);
    CHECK(!has_brief_group());
    pass_ids(sender, member, 0, 3 * LAP);
    CHECK_EQ(await_child(spawn(open_brief_and_die, NULL)), KILLED);
    CHECK_OK(try_member("brief", 0));
    close_all(sender, member);
}

typedef struct readings {
    tandem_topic *sender;
    uint32_t is_done;
} readings;

static void send_or_read_stats(void *context, unsigned number) {
    readings *r = context;
    if (number == 0) {
        while (!cpu_load32(&r->is_done, RELAXED)) {
            CHECK(topic_offer_id(r->sender, 0, 8, 0) != TANDEM_BAD_FILE);
        }
        return;
    }
    for (tandem_queue_stats stats = {0}; stats.sent < (1 << 22) / 16;) {
        CHECK_OK(tandem_topic_stat(r->sender, &stats));
        CHECK(stats.received == 0 && stats.messages == stats.sent &&
              stats.bytes == 16 * stats.sent);
    }
    cpu_store32(&r->is_done, 1, RELAXED);
}

TEST(the_statistics_agree_while_a_sender_runs_and_its_group_stands_still) {
    readings r = {open_sender(1 << 22, 0), 0};
    CHECK_OK(try_member("g", 0));
    run_threads(2, send_or_read_stats, &r);
    tandem_topic_close(r.sender);
}

TEST(received_does_not_fall_when_a_group_starts_in_the_history) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    pass_ids(sender, member, 0, 5);
    CHECK_OK(try_member("late", 0));
    CHECK_EQ(stats_of(TOPIC).received, 5);
    CHECK_EQ(stats_of(TOPIC).messages, 5);
    close_all(sender, member);
}
