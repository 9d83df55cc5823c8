/* Each side of a ring is killed, or stopped, at each test point in turn. */
#include <signal.h>
#include <unistd.h>

#include "support/points.h"
#include "support/queues.h"

enum {
    CAPACITY = 256,
    MESSAGES = 12,
    LENGTH = 40 /* its records do not divide the capacity, so some wrap */
};

typedef struct scenario {
    unsigned point;
    void (*action)(void *);
    volatile uint32_t sent;
    sequence received;
} scenario;

/* Plays both sides, through several laps. */
static void play_victim(void *context) {
    scenario *s = context;
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, CAPACITY);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, CAPACITY);
    at_point(NULL, s->point, s->action, NULL);
    while (s->received.next < MESSAGES) {
        while (s->sent < MESSAGES && ring_offer_id(sender, s->sent, LENGTH, 0) == TANDEM_OK) {
            s->sent++;
        }
        size_t acknowledged;
        CHECK_OK(tandem_ring_drain(receiver, expect_next, &s->received, 2, &acknowledged, 0));
    }
}

static pid_t start_victim(scenario *s, unsigned point, void (*action)(void *)) {
    unlink(path_of("r"));
    tandem_ring_close(open_ring("r", TANDEM_SENDER, CAPACITY));
    *s = (scenario){point, action, 0, {0, NO_ID}};
    return spawn(play_victim, s);
}

TEST(the_roles_of_a_dead_process_can_be_taken_over_and_nothing_is_lost) {
    record_fired_points();
    scenario *s = shared_memory(sizeof *s);
    for (unsigned point = 1; await_child(start_victim(s, point, die)) == KILLED; point++) {
        check_sound("r");
        tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
        tandem_ring *sender = open_ring("r", TANDEM_SENDER, 0);
        uint32_t expected = s->received.next;
        for (uint32_t id; (id = ring_poll_id(receiver, TANDEM_NO_WAIT)) != NO_ID; expected++) {
            CHECK_EQ(id, expected);
        }
        CHECK(expected == s->sent || expected == s->sent + 1);
        CHECK_OK(ring_offer_id(sender, 99, tandem_ring_max_message_length(sender), 0));
        CHECK_EQ(ring_poll_id(receiver, TANDEM_NO_WAIT), 99);
        CHECK_EQ(stats_of("r").recoveries, 2);
        tandem_ring_close(sender);
        tandem_ring_close(receiver);
    }
    CHECK(has_fired_at("ring.written") && has_fired_at("ring.wrapping") &&
          has_fired_at("ring.sent") && has_fired_at("ring.published") &&
          has_fired_at("ring.acknowledged"));
}

TEST(a_stopped_process_keeps_its_roles_and_resumes_unharmed) {
    scenario *s = shared_memory(sizeof *s);
    pid_t child;
    for (unsigned point = 1; await_child(child = start_victim(s, point, stop)) == STOPPED;
         point++) {
        tandem_ring *contender;
        CHECK_EQ(tandem_ring_open("r", TANDEM_SENDER, NULL, &contender, NULL), TANDEM_BUSY);
        CHECK_EQ(tandem_ring_open("r", TANDEM_RECEIVER, NULL, &contender, NULL), TANDEM_BUSY);
        check_sound("r");
        CHECK_OK(kill(child, SIGCONT));
        CHECK_EQ(await_child(child), EXITED);
        CHECK_EQ(s->received.next, MESSAGES);
    }
}
