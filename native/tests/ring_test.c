#include <string.h>

#include "ring/ring.h"
#include "support/queues.h"

TEST(each_role_has_one_holder_at_a_time) {
    for (tandem_ring_role role = TANDEM_SENDER; role <= TANDEM_RECEIVER; role++) {
        tandem_ring *holder = open_ring("r", role, 4096);
        tandem_ring *contender;
        tandem_error error;
        CHECK_EQ(tandem_ring_open("r", role, NULL, &contender, &error), TANDEM_BUSY);
        CHECK(strstr(error.message, role == TANDEM_SENDER ? "sender" : "receiver") != NULL);
        tandem_ring_close(holder);
        tandem_ring_close(open_ring("r", role, 0));
    }
    CHECK_EQ(stats_of("r").recoveries, 0);
}

TEST(a_handle_does_only_its_own_roles_work) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 4096);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    size_t length;
    CHECK_EQ(tandem_ring_offer(receiver, "x", 1, 0), TANDEM_INVALID);
    CHECK_EQ(tandem_ring_poll(sender, NULL, 0, &length, 0), TANDEM_INVALID);
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

TEST(a_claim_is_unseen_until_it_is_committed) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 256);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    for (uint32_t id = 0; id < 100; id++) {
        void *data;
        CHECK_OK(tandem_ring_claim(sender, 120, &data, 0));
        memset(data, 0xff, 120);
        tandem_ring_abort(sender);
        CHECK_EQ(tandem_ring_commit(sender, 0), TANDEM_INVALID);
        CHECK_OK(tandem_ring_claim(sender, 100, &data, 0));
        write_message(data, id, 8 + id % 90);
        CHECK_EQ(tandem_ring_offer(sender, "x", 1, 0), TANDEM_INVALID);
        CHECK_EQ(tandem_ring_commit(sender, 101), TANDEM_INVALID);
        CHECK_EQ(ring_poll_id(receiver, TANDEM_NO_WAIT), NO_ID);
        CHECK_OK(tandem_ring_commit(sender, 8 + id % 90));
        CHECK_EQ(ring_poll_id(receiver, TANDEM_NO_WAIT), id);
    }
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

TEST(an_empty_ring_takes_the_largest_message_wherever_its_cursors_are) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 1000);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    CHECK_EQ(tandem_ring_max_message_length(sender), 504);
    CHECK_EQ(ring_offer_id(sender, 0, 505, TANDEM_NO_WAIT), TANDEM_TOO_LARGE);
    for (uint32_t id = 0; id < 1000; id++) {
        CHECK_OK(ring_offer_id(sender, id, id % 2 == 0 ? 504 : 8 + id % 497, TANDEM_NO_WAIT));
        CHECK_EQ(ring_poll_id(receiver, TANDEM_NO_WAIT), id);
    }
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

TEST(old_payload_never_passes_for_a_message) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 64);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    uint64_t fourth = header_at(moved(0, 3, 0), 0);
    uint64_t forgery[] = {fourth, fourth, fourth};
    size_t length;
    for (int sent = 0; sent < 3; sent++) {
        CHECK_OK(tandem_ring_offer(sender, forgery, sent < 2 ? sizeof forgery : 0, 0));
        CHECK_OK(tandem_ring_poll(receiver, forgery, sizeof forgery, &length, 0));
    }
    CHECK_EQ(tandem_ring_poll(receiver, forgery, sizeof forgery, &length, 0), TANDEM_EMPTY);
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

TEST(a_damaged_header_is_an_error_and_not_an_empty_ring) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 64);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    CHECK_OK(tandem_ring_offer(sender, NULL, 0, 0));
    *record_at(sender->records, 0) = 0;
    size_t length;
    CHECK_EQ(tandem_ring_poll(receiver, NULL, 0, &length, MILLIS(1000)), TANDEM_BAD_FILE);
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

TEST(a_refused_message_stays_for_the_next_receiver) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 1024);
    uint32_t count = 0;
    while (ring_offer_id(sender, count, 24, TANDEM_NO_WAIT) == TANDEM_OK) {
        count++;
    }
    CHECK_EQ(count, 1024 / 32);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    size_t acknowledged;
    CHECK_EQ(tandem_ring_drain(receiver, expect_next, &(sequence){0, 5}, 9, &acknowledged, 0),
             TANDEM_REJECTED);
    CHECK_EQ(acknowledged, 5);
    CHECK_EQ(tandem_ring_poll(receiver, NULL, 0, &acknowledged, 0), TANDEM_TOO_LARGE);
    tandem_ring_close(receiver);

    tandem_queue_stats stats = stats_of("r");
    CHECK(stats.messages == count - 5 && stats.sent == count && stats.received == 5);
    CHECK(stats.kind == TANDEM_RING && stats.peers == 1 && stats.bytes == 1024 - 5 * 32);
    receiver = open_ring("r", TANDEM_RECEIVER, 0);
    CHECK_EQ(ring_poll_id(receiver, TANDEM_NO_WAIT), 5);
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

enum {
    MESSAGES = 500000
};

static void play_role(void *unused, unsigned role) {
    (void)unused;
    tandem_ring *ring = open_ring("r", (tandem_ring_role)role, 8192);
    for (uint32_t id = 0; role == TANDEM_SENDER && id < MESSAGES; id++) {
        CHECK_OK(ring_offer_id(ring, id, 8 + id % 101, TANDEM_FOREVER));
    }
    for (sequence s = {0, NO_ID}; role == TANDEM_RECEIVER && s.next < MESSAGES;) {
        size_t acknowledged;
        CHECK_OK(tandem_ring_drain(ring, expect_next, &s, 50, &acknowledged, TANDEM_FOREVER));
    }
    tandem_ring_close(ring);
}

TEST(racing_sides_pass_every_message_whole_and_in_order) {
    run_threads(2, play_role, NULL);
    CHECK_EQ(stats_of("r").received, MESSAGES);
    check_sound("r");
}
