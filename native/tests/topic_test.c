/* What a topic promises when nothing goes wrong. */
#include <sched.h>
#include <string.h>

#include "support/topics.h"
#include "topic/topic.h"

TEST(every_group_gets_every_message_and_its_receivers_share_them) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *sharers[] = {open_member("shared"), open_member("shared")};
    tandem_topic *lone = open_member("lone");
    for (uint32_t first = 0; first < 10 * LAP; first += 10) {
        send_ids(sender, first, first + 10);
        for (uint32_t id = first; id < first + 10; id++) {
            CHECK_EQ(topic_poll_id(sharers[id % 2], 0), id);
        }
        CHECK_EQ(topic_poll_id(sharers[0], 0), NO_ID);
        CHECK_EQ(drain_from(lone, first), first + 10);
    }
    CHECK_EQ(stats_of(TOPIC).recoveries, 0);
    close_all(sender, sharers[0], sharers[1], lone);
}

TEST(a_handle_does_only_its_own_roles_work_and_none_after_a_shutdown) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *receivers[] = {open_member("g"), open_watcher()};
    size_t length;
    void *data;
    CHECK_EQ(tandem_topic_poll(sender, NULL, 0, &length, 0), TANDEM_INVALID);
    CHECK_EQ(tandem_topic_offer(sender, NULL, 1, 0), TANDEM_INVALID);
    send_ids(sender, 0, 1);
    for (size_t i = 0; i < COUNT_OF(receivers); i++) {
        CHECK_EQ(tandem_topic_offer(receivers[i], "x", 1, 0), TANDEM_INVALID);
        CHECK_EQ(tandem_topic_claim(receivers[i], 1, &data, 0), TANDEM_INVALID);
        CHECK_EQ(tandem_topic_commit(receivers[i], 0), TANDEM_INVALID);
        CHECK_EQ(tandem_topic_drain(receivers[i], NULL, NULL, 1, &length, 0), TANDEM_INVALID);
        tandem_topic_shutdown(receivers[i]);
        CHECK_EQ(tandem_topic_poll(receivers[i], NULL, 0, &length, 0), TANDEM_CLOSED);
    }
    tandem_topic_shutdown(sender);
    CHECK_EQ(tandem_topic_offer(sender, "x", 1, 0), TANDEM_CLOSED);
    CHECK_EQ(tandem_topic_stat(sender, &(tandem_queue_stats){0}), TANDEM_CLOSED);
    close_all(sender, receivers[0], receivers[1], NULL);
}

static bool receive_again(void *receiver, const void *data, size_t length) {
    CHECK_EQ((uintptr_t)data % 8, 0);
    CHECK_EQ(tandem_topic_poll(receiver, NULL, 0, &length, 0), TANDEM_INVALID);
    return true;
}

TEST(a_handler_cannot_receive_from_its_own_handle) {
    tandem_topic *receivers[] = {open_member("g"), open_watcher()};
    tandem_topic *sender = open_sender(0, 0);
    send_ids(sender, 0, 2);
    for (size_t i = 0; i < COUNT_OF(receivers); i++) {
        size_t acknowledged;
        CHECK_OK(
            tandem_topic_drain(receivers[i], receive_again, receivers[i], 9, &acknowledged, 0));
        CHECK_EQ(acknowledged, 2);
    }
    close_all(sender, receivers[0], receivers[1]);
}

TEST(a_claim_is_unseen_until_it_is_committed) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    for (uint32_t id = 0; id < 100; id++) {
        void *data;
        CHECK_OK(tandem_topic_claim(sender, 200, &data, 0));
        memset(data, 0xff, 200);
        tandem_topic_abort(sender);
        CHECK_EQ(tandem_topic_commit(sender, 0), TANDEM_INVALID);
        CHECK_OK(tandem_topic_claim(sender, 100, &data, 0));
        write_message(data, id, 8 + id % 90);
        CHECK_EQ(tandem_topic_offer(sender, "x", 1, 0), TANDEM_INVALID);
        CHECK_EQ(tandem_topic_commit(sender, 101), TANDEM_INVALID);
        CHECK_EQ(topic_poll_id(member, 0), NO_ID);
        CHECK_OK(tandem_topic_commit(sender, 8 + id % 90));
        CHECK_EQ(topic_poll_id(member, 0), id);
    }
    close_all(sender, member);
}

static void pass_bytes(tandem_topic *sender, tandem_topic *const receivers[2], size_t length,
                       uint64_t *seed) {
    char sent[SMALL];
    for (size_t i = 0; i < length; i++) {
        sent[i] = (char)next_random(seed);
    }
    CHECK_OK(tandem_topic_offer(sender, sent, length, 0));
    for (int i = 0; i < 2; i++) {
        char received[SMALL];
        size_t found = SIZE_MAX;
        CHECK_OK(tandem_topic_poll(receivers[i], received, length, &found, 0));
        CHECK(found == length && memcmp(sent, received, length) == 0);
    }
}

TEST(every_length_passes_at_every_offset) {
    tandem_topic *sender = open_sender(200, 0);
    tandem_topic *receivers[] = {open_member("g"), open_watcher()};
    size_t longest = tandem_topic_max_message_length(sender);
    CHECK_EQ(longest, 256 / 2 - 8);
    CHECK_EQ(topic_offer_id(sender, 0, longest + 1, 0), TANDEM_TOO_LARGE);
    uint64_t seed = 1;
    for (size_t length = 0; length <= longest; length++) {
        for (uint32_t offset = 0; offset < 256; offset += RECORD_ALIGNMENT) {
            while (bytes_in(sender->sender.tail) % 256 != offset) {
                pass_bytes(sender, receivers, 0, &seed);
            }
            pass_bytes(sender, receivers, length, &seed);
        }
    }
    check_sound(TOPIC);
    close_all(sender, receivers[0], receivers[1]);
}

TEST(a_refused_message_comes_next_to_any_receiver) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *first = open_member("g");
    tandem_topic *second = open_member("g");
    CHECK_EQ(topic_poll_id(second, 0), NO_ID);
    send_ids(sender, 0, LAP);
    refuse(first, 0, 2, 10);
    refuse(first, 2, 3, 10);
    refuse(second, 3, 5, 10);
    CHECK_EQ(stats_of(TOPIC).messages, LAP - 5);
    CHECK_EQ(fill(sender, LAP), LAP + 5);
    size_t length;
    CHECK_EQ(tandem_topic_poll(first, (char[8]){0}, 8, &length, 0), TANDEM_TOO_LARGE);
    CHECK_EQ(length, USUAL);
    CHECK_EQ(topic_poll_id(second, 0), 5);
    close_all(first, second);
    check_sound(TOPIC);
    tandem_topic *successor = open_member("g");
    CHECK_EQ(drain_from(successor, 6), LAP + 5);
    CHECK_EQ(stats_of(TOPIC).recoveries, 0);
    close_all(sender, successor);
}

TEST(a_drain_goes_on_through_many_batches_up_to_its_limit) {
    tandem_topic *sender = open_sender(1 << 17, 0);
    tandem_topic *receivers[] = {open_member("g"), open_watcher()};
    send_ids(sender, 0, 4000);
    for (size_t i = 0; i < COUNT_OF(receivers); i++) {
        size_t acknowledged;
        CHECK_OK(tandem_topic_drain(receivers[i], expect_next, &(sequence){0, NO_ID}, 2500,
                                    &acknowledged, 0));
        CHECK_EQ(acknowledged, 2500);
        refuse(receivers[i], 2500, 3600, SIZE_MAX);
        CHECK_EQ(drain_from(receivers[i], 3600), 4000);
    }
    close_all(sender, receivers[0], receivers[1]);
}

TEST(with_no_group_messages_wait_for_the_first) {
    tandem_topic *sender = open_sender(SMALL, 0);
    CHECK_EQ(fill(sender, 0), LAP);
    CHECK_EQ(topic_offer_id(sender, LAP, USUAL, MILLIS(2)), TANDEM_FULL);
    tandem_topic_close(sender);
    CHECK_EQ(stats_of(TOPIC).messages, LAP);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), LAP);
    tandem_topic_close(member);
}

TEST(a_group_outlives_its_receivers_and_holds_senders_back_until_it_is_removed) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *fast = open_member("fast");
    tandem_topic *slow = open_member("slow");
    CHECK_EQ(fill(sender, 0), LAP);
    CHECK_EQ(drain_from(fast, 0), LAP);
    refuse(slow, 0, 1, 5);
    CHECK_EQ(tandem_topic_remove_group(TOPIC, "slow", 0, NULL), TANDEM_BUSY);
    tandem_topic_close(slow);
    CHECK_EQ(fill(sender, LAP), LAP + 1);
    drop_group("slow");
    CHECK_EQ(tandem_topic_remove_group(TOPIC, "slow", 0, NULL), TANDEM_NOT_FOUND);
    CHECK_EQ(fill(sender, LAP + 1), 2 * LAP);
    slow = open_member("slow"); /* a new group, which does not inherit the refused batch */
    CHECK_EQ(drain_from(slow, LAP), 2 * LAP);
    close_all(sender, fast, slow);
}

TEST(what_the_last_group_left_waits_for_the_next) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("old");
    for (uint32_t id = 0; id < 3 * LAP; id++) {
        send_ids(sender, id, id + 1);
        CHECK_EQ(topic_poll_id(member, 0), id);
    }
    send_ids(sender, 3 * LAP, 3 * LAP + 2);
    tandem_topic_close(member);
    drop_group("old");
    CHECK_EQ(fill(sender, 3 * LAP + 2), 4 * LAP);
    member = open_member("new");
    CHECK_EQ(drain_from(member, 3 * LAP), 4 * LAP);
    close_all(sender, member);
}

static uint64_t clear(void) {
    uint64_t discarded;
    CHECK_OK(tandem_queue_clear(TOPIC, 0, &discarded, NULL));
    return discarded;
}

TEST(clearing_discards_for_every_group_and_for_none) {
    tandem_topic *sender = open_sender(SMALL, 0);
    send_ids(sender, 0, 5);
    CHECK_EQ(clear(), 5);
    tandem_topic *a = open_member("a");
    tandem_topic *b = open_member("b");
    CHECK_EQ(fill(sender, 5), 5 + LAP);
    refuse(a, 5, 6, 4);
    CHECK_EQ(clear(), LAP);
    CHECK_EQ(stats_of(TOPIC).received, 5 + LAP);
    CHECK_EQ(fill(sender, 100), 100 + LAP);
    CHECK_EQ(drain_from(a, 100), 100 + LAP);
    CHECK_EQ(drain_from(b, 100), 100 + LAP);
    close_all(sender, a, b);
}

static void list_sender(void *text, const tandem_sender_stats *s) {
    (void)sprintf(strchr(text, '\0'), "%u:%d,%d,%d,%d ", s->ring, (int)s->messages, (int)s->bytes,
                  (int)s->sent, s->is_open);
}

static void list_group(void *text, const tandem_group_stats *g) {
    (void)sprintf(strchr(text, '\0'), "%s:%d,%d,%u ", g->name, (int)g->lag, (int)g->lag_bytes,
                  g->receivers);
}

TEST(the_statistics_name_each_senders_fill_and_each_groups_lag) {
    tandem_topic *senders[] = {open_sender(SMALL, 0), open_sender(0, 0)};
    tandem_topic *fast[] = {open_member("fast"), open_member("fast")};
    tandem_topic *slow = open_member("slow");
    tandem_topic *watcher = open_watcher();
    send_ids(senders[0], 0, 5);
    CHECK_EQ(drain_from(fast[0], 0), 5);
    refuse(slow, 0, 2, 4);
    send_ids(senders[1], 0, 1);
    close_all(senders[1], slow);
    char text[256] = "";
    CHECK_OK(tandem_topic_inspect(TOPIC, 0, list_sender, list_group, text, NULL));
    CHECK_OK(strcmp(text, "0:3,96,5,1 1:1,32,1,0 fast:1,32,2 slow:4,128,0 "));
    CHECK_OK(tandem_topic_inspect(TOPIC, 0, NULL, NULL, NULL, NULL));
    tandem_queue_stats own;
    CHECK_OK(tandem_topic_stat(watcher, &own));
    tandem_queue_stats named = stats_of(TOPIC);
    CHECK_OK(memcmp(&own, &named, sizeof own));
    tandem_queue_stats expected = {SMALL, SMALL / 2 - 8, 4, 128, 6, 2, 0, 4, TANDEM_TOPIC};
    CHECK_OK(memcmp(&own, &expected, sizeof own));
    close_all(senders[0], fast[0], fast[1], watcher);
}

/* Takes all that the watcher can get, whose gaps must be just what it says that it missed. */
static void watch_up_to(tandem_topic *watcher, uint32_t *next, uint32_t end) {
    for (uint32_t id = 0; id != NO_ID;) {
        uint64_t missed = tandem_topic_missed(watcher);
        id = topic_poll_id(watcher, 0);
        *next += (uint32_t)(tandem_topic_missed(watcher) - missed);
        CHECK(id == NO_ID || id == (*next)++);
    }
    CHECK_EQ(*next, end);
}

TEST(a_watcher_starts_from_now_and_holds_nobody_back) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    send_ids(sender, 0, 3);
    tandem_topic *watcher = open_watcher();
    CHECK_EQ(fill(sender, 3), LAP);
    CHECK_EQ(drain_from(watcher, 3), LAP);
    CHECK_EQ(tandem_topic_missed(watcher), 0);
    for (uint32_t first = 0; first < 5 * LAP; first += LAP) {
        CHECK_EQ(drain_from(member, first), first + LAP);
        CHECK_EQ(fill(sender, first + LAP), first + 2 * LAP);
    }
    watch_up_to(watcher, &(uint32_t){LAP}, 6 * LAP);
    CHECK(tandem_topic_missed(watcher) >= 4 * (uint64_t)LAP);
    CHECK_EQ(tandem_topic_missed(member) + tandem_topic_missed(sender), 0);
    close_all(sender, member, watcher);
}

TEST(an_overwriting_topic_is_never_full_and_its_watchers_count_what_they_miss) {
    tandem_topic *sender = open_sender(SMALL, TANDEM_OVERWRITE);
    tandem_topic *watcher = open_watcher();
    uint64_t seed = 2;
    uint32_t next = 0;
    for (uint32_t id = 0; id < 5000;) {
        for (uint64_t burst = next_random(&seed) % 20; burst > 0; burst--) {
            CHECK_OK(topic_offer_id(sender, id++, 8 + next_random(&seed) % 241, 0));
        }
        if (next_random(&seed) % 16 == 0) {
            tandem_topic_close(sender);
            sender = open_sender(0, 0);
        }
        watch_up_to(watcher, &next, id);
    }
    CHECK(tandem_topic_missed(watcher) > 0 && tandem_topic_missed(watcher) < next);
    CHECK_EQ(stats_of(TOPIC).sent, next);
    CHECK_EQ(stats_of(TOPIC).messages, 0);
    check_sound(TOPIC);
    close_all(sender, watcher);
}

TEST(a_watcher_gets_messages_longer_than_its_usual_copy) {
    tandem_topic *sender = open_sender(1 << 18, TANDEM_OVERWRITE);
    tandem_topic *watcher = open_watcher();
    for (uint32_t id = 0; id < 30; id += 2) {
        void *data;
        send_ids(sender, id, id + 1);
        CHECK_OK(tandem_topic_claim(sender, 16000 + 3001 * id, &data, 0));
        write_message(data, id + 1, 16000 + 3001 * id);
        CHECK_OK(tandem_topic_commit(sender, 16000 + 3001 * id));
        CHECK_EQ(drain_from(watcher, id), id + 2);
    }
    close_all(sender, watcher);
}

/* Sets the counts of the first ring, which has no sender, as if this much had passed through it. */
static void age(uint64_t messages, uint64_t bytes) {
    tandem_topic *watcher = open_watcher();
    ring_state *state = &watcher->file->rings[0];
    state->tail = state->checkpoint = watcher->file->cursors[RETENTION_ROW][0] =
        moved(0, (uint32_t)messages, (uint32_t)bytes);
    state->reach = bytes;
    state->sent_by_checkpoint = messages;
    for (uint32_t i = 0; i < CHECKPOINTS; i++) {
        watcher->file->histories[0].checkpoints[i] = state->tail;
    }
    tandem_topic_close(watcher);
}

#define TWO_TO_THE_32 (UINT64_C(1) << 32)

TEST(counts_of_messages_and_bytes_pass_two_to_the_32) {
    tandem_topic_close(open_sender(SMALL, 0));
    age(TWO_TO_THE_32 - 20, 16 * TWO_TO_THE_32 - 40 * (uint64_t)USUAL_RECORD);
    tandem_topic *sender = open_sender(0, 0);
    tandem_topic *member = open_member("g");
    tandem_topic *prompt = open_watcher();
    tandem_topic *idle = open_watcher();
    for (uint32_t first = 0; first < 5 * LAP; first += LAP) {
        CHECK_EQ(fill(sender, first), first + LAP);
        tandem_topic *ahead = open_member("ahead");
        CHECK_EQ(drain_from(ahead, first), first + LAP);
        tandem_topic *late = open_member("late");
        refuse(member, first, first + 3, LAP);
        CHECK_EQ(stats_of(TOPIC).messages, LAP);
        check_sound(TOPIC);
        CHECK_EQ(drain_from(member, first + 3), first + LAP);
        CHECK_EQ(drain_from(late, first), first + LAP);
        CHECK_EQ(drain_from(prompt, first), first + LAP);
        close_all(ahead, late);
        drop_group("late");
    }
    watch_up_to(idle, &(uint32_t){0}, 5 * LAP);
    CHECK(tandem_topic_missed(idle) < 5 * (uint64_t)LAP);
    CHECK_EQ(stats_of(TOPIC).sent, TWO_TO_THE_32 - 20 + 5 * (uint64_t)LAP);
    close_all(sender, member, prompt, idle);
}

TEST(a_watcher_can_miss_more_than_two_to_the_32) {
    tandem_topic_close(open_sender(SMALL, TANDEM_OVERWRITE));
    tandem_topic *watcher = open_watcher();
    age(3 * TWO_TO_THE_32, 96 * TWO_TO_THE_32); /* the tail looks as if it had not moved */
    tandem_topic *sender = open_sender(0, 0);
    send_ids(sender, 0, 1);
    CHECK_EQ(drain_from(watcher, 0), 1);
    CHECK_EQ(tandem_topic_missed(watcher), 3 * TWO_TO_THE_32);
    close_all(sender, watcher);
}

enum {
    SENDERS = 3,
    MEMBERS = 4, /* in two groups */
    EACH = 3000
};

typedef struct tally {
    uint32_t next[SENDERS]; /* only the ring's lock guards these */
    uint32_t count;
    bool may_skip;
} tally;

typedef struct race {
    tandem_topic *handles[SENDERS + MEMBERS + 1];
    tally tallies[3]; /* for each group, and for the watcher */
    uint32_t senders_done;
} race;

static bool count_in_order(void *context, const void *data, size_t length) {
    tally *t = context;
    uint32_t id = read_message(data, length);
    CHECK(id < SENDERS * EACH);
    uint32_t next = cpu_load32(&t->next[id / EACH], RELAXED);
    CHECK(id % EACH == next || (t->may_skip && id % EACH > next));
    cpu_store32(&t->next[id / EACH], id % EACH + 1, RELAXED);
    __atomic_fetch_add(&t->count, 1, __ATOMIC_RELAXED);
    return true;
}

static void run_racer(void *context, unsigned number) {
    race *c = context;
    tandem_topic *topic = c->handles[number];
    uint64_t seed = number;
    if (number < SENDERS) {
        for (uint32_t id = number * EACH; id < (number + 1) * EACH; id++) {
            CHECK_OK(topic_offer_id(topic, id, 8 + next_random(&seed) % 100, MILLIS(60000)));
        }
        __atomic_fetch_add(&c->senders_done, 1, __ATOMIC_SEQ_CST);
        return;
    }
    tally *t = &c->tallies[number < SENDERS + MEMBERS ? number % 2 : 2];
    for (bool is_over = false; !is_over;) {
        bool is_all_sent = cpu_load32(&c->senders_done, SEQ_CST) == SENDERS;
        size_t acknowledged;
        tandem_status status = tandem_topic_drain(
            topic, count_in_order, t, 1 + next_random(&seed) % 20, &acknowledged, MILLIS(5));
        CHECK(status == TANDEM_OK || status == TANDEM_EMPTY);
        is_over = is_all_sent && status == TANDEM_EMPTY;
    }
}

TEST(racing_groups_get_each_message_once_and_in_its_senders_order) {
    static race c = {.tallies[2].may_skip = true};
    for (unsigned i = 0; i < SENDERS + MEMBERS; i++) {
        c.handles[i] = i < SENDERS ? open_sender(4096, 0) : open_member(i % 2 ? "odd" : "even");
    }
    tandem_topic *watcher = c.handles[SENDERS + MEMBERS] = open_watcher();
    run_threads(COUNT_OF(c.handles), run_racer, &c);
    CHECK(c.tallies[0].count == SENDERS * EACH && c.tallies[1].count == SENDERS * EACH);
    CHECK_EQ(c.tallies[2].count + tandem_topic_missed(watcher), SENDERS * EACH);
    check_sound(TOPIC);
    close_each(c.handles, COUNT_OF(c.handles));
}

/* Every sleep times out in the end, so only the event count shows whether a sleeper was
 * notified. */
typedef struct sleeper {
    tandem_topic *topic;
    tandem_topic *waker;
    void (*wake)(struct sleeper *);
    tandem_status expected;
} sleeper;

static void sleep_or_wake(void *context, unsigned is_waker) {
    sleeper *s = context;
    bool sends = s->topic->role == TOPIC_SENDER;
    if (!is_waker) {
        char message[USUAL] = {0};
        size_t length;
        CHECK_EQ(sends ? tandem_topic_offer(s->topic, message, USUAL, MILLIS(60000))
                       : tandem_topic_poll(s->topic, message, USUAL, &length, MILLIS(60000)),
                 s->expected);
        return;
    }
    const event_count *event = s->topic->queue.event_counts[sends ? ROOM_EVENT : MESSAGES_EVENT];
    while (!has_waiters(event)) {
        sched_yield();
    }
    sleep_millis(5);
    s->wake(s);
    CHECK(cpu_load32(&event->notifier_cpu, SEQ_CST) != NO_CPU);
}

static void by_sending(sleeper *s) {
    send_ids(s->waker, 0, 1);
}

static void by_receiving(sleeper *s) {
    CHECK(topic_poll_id(s->waker, 0) != NO_ID);
}

static void by_clearing(sleeper *s) {
    (void)s;
    CHECK_EQ(clear(), LAP);
}

static void by_removing(sleeper *s) {
    (void)s;
    drop_group("slow");
}

static void by_shutting_down(sleeper *s) {
    tandem_topic_shutdown(s->topic);
}

static void check_woken(sleeper s) {
    for (event_name name = MESSAGES_EVENT; name <= ROOM_EVENT; name++) {
        event_count *event = s.topic->queue.event_counts[name];
        *event =
            (event_count){.word = (event->word | WAITER_REGISTERED) + 1, .notifier_cpu = NO_CPU};
    }
    run_threads(2, sleep_or_wake, &s);
}

TEST(whatever_ends_a_wait_notifies_the_sleepers_event_count) {
    tandem_topic *sender = open_sender(SMALL, 0);
    tandem_topic *member = open_member("g");
    check_woken((sleeper){member, sender, by_sending, TANDEM_OK});
    tandem_topic *watcher = open_watcher();
    check_woken((sleeper){watcher, sender, by_sending, TANDEM_OK});
    check_woken((sleeper){watcher, NULL, by_shutting_down, TANDEM_CLOSED});
    fill(sender, 1);
    check_woken((sleeper){sender, member, by_receiving, TANDEM_OK});
    check_woken((sleeper){sender, NULL, by_clearing, TANDEM_OK});
    tandem_topic_close(open_member("slow"));
    fill(sender, 0);
    size_t length;
    CHECK_OK(tandem_topic_poll(member, (char[USUAL]){0}, USUAL, &length, 0));
    check_woken((sleeper){sender, NULL, by_removing, TANDEM_OK});
    check_woken((sleeper){sender, NULL, by_shutting_down, TANDEM_CLOSED});
    close_all(sender, member, watcher);
}
