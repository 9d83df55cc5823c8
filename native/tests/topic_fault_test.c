/* A process in each of a topic's roles is killed, or stopped, at each test point in turn, while
 * others use the topic. Then come the races that the invariants of topic/format.h guard against. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "support/points.h"
#include "support/topics.h"

enum {
    BATCH = 3,
    CONTENDER_IDS = 4 * LAP,
    IDS = 8 * LAP
};

/* What children share with the test. */
static struct ledger {
    volatile uint32_t sent;
    uint32_t next; /* after the last id that the group "g" has handled */
    uint32_t repeats;
    uint8_t polls[IDS];
} * ledger;

static tandem_topic *sender;
static tandem_topic *member;
static tandem_topic *other;
static tandem_topic *watcher;
static uint32_t next_id;

static void start_afresh(void) {
    close_all(sender, member, other, watcher);
    sender = member = other = watcher = NULL;
    unlink(path_of(TOPIC));
    ledger = ledger != NULL ? ledger : shared_memory(sizeof *ledger);
    memset(ledger, 0, sizeof *ledger);
    sender = open_sender(SMALL, 0);
}

typedef struct scenario {
    void (*prepare)(void);
    void (*victim)(void);
    void (*contenders)(void); /* while the victim is stopped, or after it has died */
    void (*verify)(bool was_killed);
} scenario;

typedef struct stop_point {
    void (*victim)(void);
    const char *point;
    unsigned nth;
} stop_point;

static void run_to_stop_point(void *context) {
    stop_point *c = context;
    at_point(c->point, c->nth, stop, NULL);
    c->victim();
}

static pid_t stop_at(const char *point, void (*victim)(void)) {
    pid_t child = spawn(run_to_stop_point, &(stop_point){victim, point, 1});
    CHECK_EQ(await_child(child), STOPPED);
    return child;
}

static void resume(pid_t child) {
    CHECK_OK(kill(child, SIGCONT));
    CHECK_EQ(await_child(child), EXITED);
}

typedef enum outcome {
    DIES_FIRST,
    DIES_AFTER_CONTENDERS,
    RESUMES
} outcome;

/* Returns false if the victim passes fewer than `nth` test points. */
static bool run_scenario(scenario p, unsigned nth, outcome f) {
    start_afresh();
    p.prepare();
    pid_t child = spawn(run_to_stop_point, &(stop_point){p.victim, NULL, nth});
    if (await_child(child) == EXITED) {
        return false;
    }
    if (f == DIES_FIRST) {
        kill_child(child);
    }
    check_sound(TOPIC);
    p.contenders();
    if (f != DIES_FIRST) {
        (f == RESUMES ? resume : kill_child)(child);
    }
    check_sound(TOPIC);
    p.verify(f != RESUMES);
    return true;
}

/* With $TANDEM_TEST_STRIDE, as under an emulator, each point is tested with only one of the
 * outcomes. */
static void sweep(scenario p, const char *const *points) {
    record_fired_points();
    unsigned outcomes = getenv("TANDEM_TEST_STRIDE") != NULL ? 1 : RESUMES + 1;
    for (unsigned i = 0; run_scenario(p, 1 + i / outcomes, i % (RESUMES + 1)); i++) {
    }
    for (; *points != NULL; points++) {
        if (!has_fired_at(*points)) {
            check_failed(__FILE__, __LINE__, *points);
        }
    }
}

#define POINTS(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool note_seen(void *refused, const void *data, size_t length) {
    uint32_t id = read_message(data, length);
    CHECK(id < IDS);
    if (refused != NULL && *(uint32_t *)refused == id) {
        *(uint32_t *)refused = NO_ID;
        return false;
    }
    CHECK(id == ledger->next || id + 1 == ledger->next);
    ledger->repeats += id != ledger->next;
    ledger->next = id + 1;
    return true;
}

static void note_all(tandem_topic *receiver, uint32_t refused) {
    size_t acknowledged;
    tandem_status status;
    do {
        status = tandem_topic_drain(receiver, note_seen, &refused, BATCH, &acknowledged, 0);
    } while (status == TANDEM_OK || status == TANDEM_REJECTED);
    CHECK_EQ(status, TANDEM_EMPTY);
}

/* The victim's ring is left near its end, so that a message wraps. */
static void prepare_for_sender(void) {
    member = open_member("g");
    tandem_topic *earlier = open_sender(0, 0);
    send_ids(earlier, 0, LAP - 3);
    CHECK_EQ(drain_from(member, 0), LAP - 3);
    tandem_topic_close(earlier);
    watcher = open_watcher();
    next_id = 0;
}

static void send_a_few(void) {
    tandem_topic *own = open_sender(0, 0);
    for (; ledger->sent < 4; ledger->sent++) {
        CHECK_OK(topic_offer_id(own, ledger->sent, 50, 0));
    }
    tandem_topic_close(own);
}

static void send_beside(void) {
    next_id = drain_from(member, 0);
    CHECK_EQ(drain_from(watcher, 0), next_id);
    tandem_topic *newcomer = open_sender(0, 0);
    for (uint32_t id = CONTENDER_IDS; id < IDS; id++) {
        send_ids(id % 2 ? sender : newcomer, id, id + 1);
        CHECK_EQ(topic_poll_id(member, 0), id);
        CHECK_EQ(topic_poll_id(watcher, 0), id);
    }
    tandem_topic_close(newcomer);
}

static void verify_sender(bool was_killed) {
    uint32_t end = drain_from(member, next_id);
    CHECK(end == ledger->sent || (was_killed && end == ledger->sent + 1));
    CHECK_EQ(drain_from(watcher, next_id), end);
    other = open_sender(0, 0);
    CHECK_OK(topic_offer_id(other, 99, tandem_topic_max_message_length(other), 0));
    CHECK_EQ(topic_poll_id(member, 0), 99);
}

TEST(a_dead_or_stopped_sender_delays_nobody_and_all_that_it_sent_arrives) {
    sweep((scenario){prepare_for_sender, send_a_few, send_beside, verify_sender},
          POINTS("topic.ring_chosen", "topic.ring_reserved", "topic.ring_counted",
                 "topic.barriers_written", "topic.room_found", "topic.counting_room",
                 "topic.counting_entry", "topic.cursors_counted", "topic.checkpoint_set",
                 "topic.announced", "topic.written", "topic.sent"));
}

static void take_a_batch(void) {
    size_t acknowledged;
    CHECK_OK(tandem_topic_drain(open_member("g"), note_seen, NULL, BATCH, &acknowledged, 0));
}

/* The victim finds a dead receiver's batch to take over. */
static void prepare_for_receiver(void) {
    member = open_member("g");
    other = open_member("other");
    send_ids(sender, 0, 9);
    kill_child(stop_at("topic.batch_noted", take_a_batch));
}

static void receive_and_refuse_once(void) {
    tandem_topic *own = open_member("g");
    note_all(own, 4);
    tandem_topic_close(own);
}

static void take_and_overwrite(void) {
    note_all(member, NO_ID);
    CHECK_EQ(drain_from(other, 0), 9);
    next_id = fill(sender, 9);
    CHECK_EQ(drain_from(other, 9), next_id);
}

static void verify_receiver(bool was_killed) {
    tandem_topic *successor = open_member("g");
    note_all(successor, NO_ID);
    tandem_topic_close(successor);
    CHECK_EQ(ledger->next, next_id);
    CHECK(ledger->repeats <= was_killed);
    CHECK_EQ(stats_of(TOPIC).messages, 0);
    CHECK_EQ(fill(sender, 0), LAP);
}

TEST(a_receivers_death_repeats_at_most_one_message_and_its_stop_repeats_nothing) {
    sweep((scenario){prepare_for_receiver, receive_and_refuse_once, take_and_overwrite,
                     verify_receiver},
          POINTS("topic.taking_over", "topic.slot_vacated", "topic.slot_occupied", "topic.locking",
                 "topic.locked", "topic.batch_noted", "topic.handled", "topic.cursor_moved",
                 "topic.unlocked"));
}

static void poll_some(void) {
    tandem_topic *own = open_member("g");
    for (uint32_t id; ledger->sent < 2 && (id = topic_poll_id(own, 0)) != NO_ID; ledger->sent++) {
        ledger->polls[id]++;
    }
}

static void prepare_for_poller(void) {
    member = open_member("g");
    send_ids(sender, 0, 9);
}

static void poll_all(void) {
    for (uint32_t id; (id = topic_poll_id(member, 0)) != NO_ID;) {
        ledger->polls[id]++;
    }
}

static void verify_poller(bool was_killed) {
    tandem_topic_close(open_member("g")); /* it takes over at once */
    poll_all();
    uint32_t lost = 0;
    for (uint32_t id = 0; id < 9; id++) {
        CHECK(ledger->polls[id] <= 1);
        lost += ledger->polls[id] == 0;
    }
    CHECK(lost <= was_killed);
}

TEST(a_poll_is_at_most_once_wherever_a_receiver_dies) {
    sweep((scenario){prepare_for_poller, poll_some, poll_all, verify_poller},
          POINTS("topic.locked", "topic.handled", "topic.cursor_moved", "topic.unlocked"));
}

static void prepare_a_group_at_1(void) {
    member = open_member("g");
    send_ids(sender, 0, 5);
    CHECK_EQ(topic_poll_id(member, 0), 0);
}

static void create_group(void) {
    tandem_topic_close(open_member("new"));
}

static void join_and_send(void) {
    other = open_member("other");
    CHECK_EQ(drain_from(other, 0), 5);
    CHECK_EQ(drain_from(member, 1), 5);
    next_id = fill(sender, 5);
    CHECK(next_id == LAP || next_id == 5 + LAP);
}

/* The new group must start just where it was holding the sender back, if it was. */
static void verify_creator(bool was_killed) {
    (void)was_killed;
    tandem_topic *successor = open_member("new");
    uint32_t first = (uint32_t)tandem_topic_missed(successor);
    CHECK(next_id != LAP || first == 0);
    CHECK_EQ(drain_from(successor, first), next_id);
    tandem_topic_close(successor);
}

TEST(a_dead_or_stopped_creator_of_a_group_delays_no_other) {
    sweep((scenario){prepare_a_group_at_1, create_group, join_and_send, verify_creator},
          POINTS("topic.group_filled", "topic.group_created", "topic.starting"));
}

static void prepare_for_remover(void) {
    prepare_a_group_at_1();
    tandem_topic_close(member);
    member = NULL;
}

static void remove_group(void) {
    drop_group("g");
}

static void send_and_join(void) {
    CHECK_EQ(fill(sender, 5), 1 + LAP);
    other = open_member("other");
    CHECK_EQ(drain_from(other, 1), 1 + LAP);
}

static void verify_remover(bool was_killed) {
    tandem_status status = tandem_topic_remove_group(TOPIC, "g", 0, NULL);
    CHECK(status == TANDEM_NOT_FOUND || (was_killed && status == TANDEM_OK));
    CHECK_EQ(fill(sender, 0), LAP);
}

TEST(a_dead_or_stopped_remover_of_the_last_group_loses_nothing) {
    sweep((scenario){prepare_for_remover, remove_group, send_and_join, verify_remover},
          POINTS("topic.group_kept", "topic.group_removed"));
}

static void prepare_for_watcher(void) {
    member = open_member("g");
}

static void watch_own_message(void) {
    tandem_topic *own = open_watcher();
    tandem_topic *source = open_sender(0, 0);
    send_ids(source, 0, 1);
    CHECK_EQ(topic_poll_id(own, 0) == NO_ID, false);
}

static void go_round(void) {
    ledger->sent = drain_from(member, 0);
    for (uint32_t first = 0; first < 3 * LAP; first += LAP) {
        CHECK_EQ(fill(sender, first), first + LAP);
        CHECK_EQ(drain_from(member, first), first + LAP);
    }
}

static void verify_watcher(bool was_killed) {
    CHECK(drain_from(member, 0) + ledger->sent == 1 || was_killed);
    CHECK_EQ(stats_of(TOPIC).peers, 2);
}

TEST(a_dead_or_stopped_watcher_delays_nobody) {
    sweep((scenario){prepare_for_watcher, watch_own_message, go_round, verify_watcher},
          POINTS("topic.copying", "topic.copied"));
}

TEST(a_waiting_contender_gets_a_dead_receivers_batch_within_a_second) {
    start_afresh();
    member = open_member("g");
    send_ids(sender, 0, BATCH);
    pid_t child = stop_at("topic.handled", take_a_batch);
    CHECK_EQ(topic_poll_id(member, MILLIS(250)), NO_ID); /* a stopped receiver keeps its batch */
    kill_child(child);
    CHECK_EQ(topic_poll_id(member, MILLIS(1000)), 0);
    CHECK_EQ(drain_from(member, 1), BATCH);
    CHECK_EQ(stats_of(TOPIC).recoveries, 1);
}

static void take_all_and_fill(void *unused) {
    (void)unused;
    note_all(other, NO_ID);
    next_id = fill(sender, LAP);
}

TEST(a_contender_gets_the_ring_only_while_it_is_unlocked_and_the_sender_only_what_is_acknowledged) {
    static const struct {
        const char *point;
        uint32_t room;
    } cases[] = {{"topic.locking", LAP},
                 {"topic.locked", 0},
                 {"topic.handled", 0},
                 {"topic.cursor_moved", BATCH},
                 {"topic.unlocked", LAP}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_afresh();
        member = open_member("g");
        other = open_member("g");
        send_ids(sender, 0, LAP);
        at_point(cases[i].point, 1, take_all_and_fill, NULL);
        note_all(member, NO_ID);
        CHECK(plan_has_fired());
        CHECK_EQ(next_id, LAP + cases[i].room);
        CHECK(ledger->next == next_id && ledger->repeats == 0);
    }
}

TEST(a_dead_owners_slot_is_left_for_its_own_group) {
    static tandem_topic *handles[511];
    start_afresh();
    send_ids(sender, 0, BATCH);
    kill_child(stop_at("topic.handled", take_a_batch));
    for (size_t i = 0; i < COUNT_OF(handles); i++) {
        handles[i] = open_member("other");
    }
    CHECK_EQ(tandem_topic_open_receiver(TOPIC, "other", NULL, &other, NULL), TANDEM_BUSY);
    member = open_member("g");
    CHECK_EQ(drain_from(member, 0), BATCH);
    close_each(handles, COUNT_OF(handles));
}

static void start_in_history(void *unused) {
    (void)unused;
    other = open_member("new");
}

/* The long message that the sender wants room for would overwrite the history. */
TEST(a_sender_sees_a_group_that_starts_in_the_room_that_it_has_found) {
    const char *const *point = POINTS("topic.cursors_counted", "topic.room_found");
    for (; *point != NULL; point++) {
        start_afresh();
        member = open_member("g");
        send_ids(sender, 0, LAP);
        CHECK_EQ(drain_from(member, 0), LAP);
        at_point(*point, 1, start_in_history, NULL);
        CHECK_EQ(topic_offer_id(sender, LAP, SMALL / 2 - 8, 0), TANDEM_FULL);
        CHECK(plan_has_fired());
        CHECK_EQ(drain_from(other, (uint32_t)tandem_topic_missed(other)), LAP);
    }
}

TEST(a_group_does_not_start_in_what_an_open_claim_has_overwritten) {
    start_afresh();
    member = open_member("g");
    send_ids(sender, 0, LAP);
    CHECK_EQ(drain_from(member, 0), LAP);
    void *data;
    CHECK_OK(tandem_topic_claim(sender, SMALL / 2 - 8, &data, 0));
    memset(data, 0xff, SMALL / 2 - 8);
    other = open_member("new");
    CHECK_EQ(drain_from(other, (uint32_t)tandem_topic_missed(other)), LAP);
}

static void create_and_drain(void *creator) {
    resume(*(pid_t *)creator);
    CHECK_EQ(drain_from(member, 0), LAP);
}

TEST(a_sender_sees_a_group_that_starts_behind_its_back) {
    start_afresh();
    tandem_topic_close(open_member("gone"));
    member = open_member("g");
    drop_group("gone"); /* so the new group gets an entry that the sender has passed */
    send_ids(sender, 0, LAP);
    pid_t creator = stop_at("topic.group_filled", create_group);
    at_point("topic.counting_entry", 2, create_and_drain, &creator);
    CHECK_EQ(fill(sender, LAP), LAP);
    CHECK(plan_has_fired());
    other = open_member("new");
    CHECK_EQ(drain_from(other, 0), LAP);
}

static void drop_both(void *unused) {
    (void)unused;
    drop_group("ahead");
    drop_group("behind");
}

TEST(a_sender_sees_the_retention_row_when_the_last_groups_go_while_it_counts) {
    start_afresh();
    tandem_topic *ahead = open_member("ahead");
    tandem_topic_close(open_member("behind"));
    send_ids(sender, 0, LAP);
    CHECK_EQ(drain_from(ahead, 0), LAP);
    tandem_topic_close(ahead);
    at_point("topic.counting_entry", 2, drop_both, NULL);
    CHECK_EQ(fill(sender, LAP), LAP);
    CHECK(plan_has_fired());
    member = open_member("new");
    CHECK_EQ(drain_from(member, 0), LAP);
}

TEST(a_stopped_creator_keeps_only_its_own_group_from_opening_and_is_named) {
    start_afresh();
    pid_t creator = stop_at("topic.group_filled", create_group);
    member = open_member("g");
    tandem_error error;
    CHECK_EQ(tandem_topic_open_receiver(TOPIC, "new", NULL, &other, &error), TANDEM_BUSY);
    CHECK(strstr(error.message, "seems to be stopped") != NULL);
    kill_child(creator);
    other = open_member("new");
}

static void open_and_die(void *unused) {
    open_member("g");
    die(unused);
}

TEST(receivers_that_keep_dying_do_not_use_up_the_slots) {
    start_afresh();
    for (uint64_t deaths = 0; deaths < 5; deaths++) {
        CHECK_EQ(await_child(spawn(open_and_die, NULL)), KILLED);
        CHECK_EQ(stats_of(TOPIC).recoveries, deaths);
    }
}

static void drain_and_fill(void *unused) {
    (void)unused;
    CHECK_EQ(drain_from(member, 0), LAP);
    next_id = fill(sender, LAP);
}

TEST(a_slow_creator_does_not_start_its_group_at_what_is_overwritten) {
    start_afresh();
    member = open_member("g");
    send_ids(sender, 0, LAP);
    at_point("topic.starting", 1, drain_and_fill, NULL);
    other = open_member("new");
    CHECK(plan_has_fired());
    CHECK(next_id > LAP);
    CHECK_EQ(drain_from(other, next_id - LAP), next_id);
}

static void remove_and_fill(void *unused) {
    (void)unused;
    drop_group("g");
    next_id = fill(sender, 5);
}

TEST(a_group_that_is_created_as_the_last_is_removed_gets_all_that_that_left) {
    const char *const *point =
        POINTS("topic.group_filled", "topic.group_created", "topic.starting");
    for (; *point != NULL; point++) {
        start_afresh();
        prepare_for_remover();
        at_point(*point, 1, remove_and_fill, NULL);
        other = open_member("new");
        CHECK(plan_has_fired() && next_id <= 1 + LAP);
        CHECK_EQ(drain_from(other, next_id - LAP), next_id);
    }
}

/* The claim is never committed, so the tail does not show that the bytes were overwritten. */
static void scribble_on_oldest(void *unused) {
    (void)unused;
    void *data;
    CHECK_OK(tandem_topic_claim(sender, USUAL, &data, 0));
    memset(data, 0xff, USUAL);
}

TEST(a_watcher_drops_a_copy_that_a_sender_may_have_touched) {
    for (const char *const *point = POINTS("topic.copying", "topic.copied"); *point; point++) {
        start_afresh();
        member = open_member("g");
        watcher = open_watcher();
        send_ids(sender, 0, LAP);
        CHECK_EQ(drain_from(member, 0), LAP);
        at_point(*point, 1, scribble_on_oldest, NULL);
        uint32_t first = topic_poll_id(watcher, 0);
        CHECK(plan_has_fired() && first > 0 && first < LAP / 4);
        CHECK_EQ(tandem_topic_missed(watcher), first);
        tandem_topic_abort(sender);
        send_ids(sender, LAP, LAP + 2);
        CHECK_EQ(drain_from(watcher, first + 1), LAP + 2);
    }
}

static void watch_meanwhile(void *unused) {
    (void)unused;
    while (topic_poll_id(watcher, 0) != NO_ID) {
        ledger->sent++;
    }
}

TEST(a_lapped_watcher_counts_exactly_in_the_midst_of_an_announcement) {
    const char *const *point =
        POINTS("topic.checkpoint_set", "topic.announced", "topic.written", "topic.sent");
    for (; *point != NULL; point++) {
        start_afresh();
        member = open_member("g");
        watcher = open_watcher();
        go_round();
        at_point(*point, 1, watch_meanwhile, NULL);
        send_ids(sender, 0, 1);
        CHECK(plan_has_fired());
        watch_meanwhile(NULL);
        CHECK_EQ(ledger->sent + tandem_topic_missed(watcher), 3 * LAP + 1);
    }
}
