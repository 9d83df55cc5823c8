/* Messages that fail, in a FIFO and in a topic's group: their counts, and dead letters. */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/points.h"
#include "support/topics.h"
#include "tandem/jobs.h"

#define DEAD "dead"

enum {
    JOBS = 8,
    BAD = 4,
    CAPACITY = 4096
};

/* Each test runs on both kinds. */
static bool is_topic;

#define TEST_BOTH(name)                                                                            \
    static void name(void);                                                                        \
    TEST(fifo_##name) {                                                                            \
        need_fifos();                                                                              \
        name();                                                                                    \
    }                                                                                              \
    TEST(group_##name) {                                                                           \
        need_fifos();                                                                              \
        is_topic = true;                                                                           \
        name();                                                                                    \
    }                                                                                              \
    static void name(void)

/* What every worker has seen, in memory that outlives it. */
typedef struct history {
    uint32_t deliveries[JOBS];
    uint32_t last_attempt[JOBS];
    uint32_t successes[JOBS];
} history;

static history *seen;

typedef struct worker {
    tandem_fifo *fifo;
    tandem_topic *member;
    enum {
        REFUSES,
        DIES,
        SUCCEEDS
    } on_bad_job;
} worker;

static void submit_jobs(void) {
    seen = shared_memory(sizeof *seen);
    if (is_topic) {
        tandem_topic *sender = open_sender(CAPACITY, 0);
        send_ids(sender, 0, JOBS);
        tandem_topic_close(sender);
        return;
    }
    tandem_fifo *fifo = open_fifo(TOPIC, CAPACITY);
    for (uint32_t id = 0; id < JOBS; id++) {
        CHECK_OK(offer_id(fifo, id, USUAL, TANDEM_NO_WAIT));
    }
    tandem_fifo_close(fifo);
}

static tandem_status choose(worker *w, const char *name, uint32_t attempts, tandem_error *error) {
    return is_topic ? tandem_topic_set_dead_letters(w->member, name, 0, attempts, error)
                    : tandem_fifo_set_dead_letters(w->fifo, name, 0, attempts, error);
}

/* If `attempts` is 0, the worker has no FIFO for dead letters. */
static worker open_worker(uint32_t attempts) {
    worker w = {is_topic ? NULL : open_fifo(TOPIC, 0), is_topic ? open_member("g") : NULL, REFUSES};
    tandem_error error;
    if (attempts != 0) {
        check_explained(choose(&w, DEAD, attempts, &error), &error);
    }
    return w;
}

static void close_worker(worker w) {
    tandem_fifo_close(w.fifo);
    tandem_topic_close(w.member);
}

static uint32_t attempt_of(const worker *w) {
    return is_topic ? tandem_topic_attempt(w->member) : tandem_fifo_attempt(w->fifo);
}

static bool do_job(void *context, const void *data, size_t length) {
    worker *w = context;
    uint32_t id = read_message(data, length);
    CHECK(id < JOBS);
    seen->deliveries[id]++;
    seen->last_attempt[id] = attempt_of(w);
    if (id == BAD && w->on_bad_job == DIES) {
        die(NULL);
    }
    bool succeeds = id != BAD || w->on_bad_job == SUCCEEDS;
    seen->successes[id] += succeeds;
    return succeeds;
}

static tandem_status work(worker *w) {
    size_t acknowledged;
    return is_topic ? tandem_topic_drain(w->member, do_job, w, JOBS, &acknowledged, TANDEM_NO_WAIT)
                    : tandem_fifo_drain(w->fifo, do_job, w, JOBS, &acknowledged, TANDEM_NO_WAIT);
}

static void work_until_empty(worker *w) {
    tandem_status status;
    for (unsigned drains = 0; (status = work(w)) != TANDEM_EMPTY; drains++) {
        CHECK(drains < 100 && (status == TANDEM_OK || status == TANDEM_REJECTED));
    }
}

static void check_others_went_through_at_once(void) {
    for (uint32_t id = 0; id < JOBS; id++) {
        CHECK(id == BAD || (seen->successes[id] == 1 && seen->last_attempt[id] == 1));
    }
}

/* Empties the dead letters, which must all be the bad job, and returns how many there were. */
static uint32_t count_dead_letters(void) {
    tandem_fifo *dead = open_fifo(DEAD, 0);
    uint32_t count = 0;
    for (uint32_t id; (id = poll_id(dead, TANDEM_NO_WAIT)) != NO_ID; count++) {
        CHECK_EQ(id, BAD);
    }
    tandem_fifo_close(dead);
    return count;
}

TEST_BOTH(counts_each_refusal_against_that_message_alone) {
    submit_jobs();
    for (uint32_t attempt = 1; attempt <= 5; attempt++) {
        worker w = open_worker(0);
        CHECK_EQ(work(&w), TANDEM_REJECTED);
        CHECK_EQ(seen->last_attempt[BAD], attempt);
        CHECK_EQ(attempt_of(&w), 1);
        close_worker(w);
    }
    worker w = open_worker(0);
    w.on_bad_job = SUCCEEDS;
    work_until_empty(&w);
    CHECK_EQ(seen->last_attempt[BAD], 6);
    check_others_went_through_at_once();
    check_sound(TOPIC);
    close_worker(w);
}

TEST_BOTH(moves_a_message_at_its_last_failure_and_goes_on) {
    submit_jobs();
    worker w = open_worker(3);
    for (uint32_t attempt = 1; attempt <= 3; attempt++) {
        CHECK_EQ(count_dead_letters(), 0);
        CHECK_EQ(work(&w), TANDEM_REJECTED);
    }
    CHECK_EQ(count_dead_letters(), 1);
    work_until_empty(&w);
    CHECK_EQ(seen->deliveries[BAD], 3);
    check_others_went_through_at_once();
    CHECK_EQ(stats_of(TOPIC).received, JOBS);
    close_worker(w);
}

static void die_at_the_bad_job(void *attempts) {
    worker w = open_worker(*(uint32_t *)attempts);
    w.on_bad_job = DIES;
    work_until_empty(&w);
    close_worker(w);
}

TEST_BOTH(moves_a_message_that_kills_its_workers) {
    submit_jobs();
    uint32_t attempts = 3;
    for (uint32_t attempt = 1; attempt <= attempts; attempt++) {
        CHECK_EQ(await_child(spawn(die_at_the_bad_job, &attempts)), KILLED);
        CHECK_EQ(seen->last_attempt[BAD], attempt);
    }
    CHECK_EQ(await_child(spawn(die_at_the_bad_job, &attempts)), EXITED);
    CHECK_EQ(count_dead_letters(), 1);
    check_others_went_through_at_once();
}

TEST_BOTH(counts_deaths_with_no_dead_letters) {
    submit_jobs();
    for (uint32_t death = 1; death <= 3; death++) {
        CHECK_EQ(await_child(spawn(die_at_the_bad_job, &(uint32_t){0})), KILLED);
    }
    CHECK_EQ(seen->last_attempt[BAD], 3);
    CHECK_EQ(seen->last_attempt[0], 1);
}

static void start_afresh(void) {
    CHECK_OK(unlink(path_of(TOPIC)));
    CHECK_OK(unlink(path_of(DEAD)));
}

static void work_until_point(void *nth) {
    worker w = open_worker(2);
    at_point(NULL, *(unsigned *)nth, die, NULL);
    work_until_empty(&w);
    close_worker(w);
}

/* With two attempts, the one kill cannot make a dead letter of another job. */
TEST_BOTH(loses_nothing_to_a_kill_at_any_point) {
    record_fired_points();
    ending end = KILLED;
    for (unsigned nth = 1; end == KILLED; nth++) {
        submit_jobs();
        tandem_fifo_close(open_fifo(DEAD, CAPACITY));
        end = await_child(spawn(work_until_point, &nth));
        worker w = open_worker(2);
        work_until_empty(&w);
        uint32_t letters = count_dead_letters();
        CHECK(letters == 1 || letters == 2);
        for (uint32_t id = 0; id < JOBS; id++) {
            CHECK(id == BAD || seen->successes[id] > 0);
        }
        CHECK(seen->deliveries[BAD] <= 3);
        check_sound(TOPIC);
        close_worker(w);
        start_afresh();
    }
    CHECK(has_fired_at("dead_letter.opened") && has_fired_at("dead_letter.posted"));
}

static void recover_until_point(void *nth) {
    at_point(NULL, *(unsigned *)nth, die, NULL);
    close_worker(open_worker(0));
}

TEST(a_death_counts_once_though_its_recoverer_dies_too) {
    need_fifos();
    record_fired_points();
    ending end = KILLED;
    for (unsigned nth = 1; end == KILLED; nth++) {
        submit_jobs();
        tandem_fifo_close(open_fifo(DEAD, CAPACITY));
        for (int death = 0; death < 2; death++) {
            CHECK_EQ(await_child(spawn(die_at_the_bad_job, &(uint32_t){0})), KILLED);
        }
        end = await_child(spawn(recover_until_point, &nth));
        worker w = open_worker(0);
        w.on_bad_job = SUCCEEDS;
        work_until_empty(&w);
        CHECK_EQ(seen->last_attempt[BAD], 3);
        check_others_went_through_at_once();
        close_worker(w);
        start_afresh();
    }
    CHECK(has_fired_at("list.before_header_cas"));
}

static void check_it_stays(worker *w, const char *reason) {
    for (int drain = 0; drain < 2; drain++) {
        CHECK_EQ(work(w), TANDEM_NOT_MOVED);
        CHECK(strstr(tandem_why_not_moved(), reason) != NULL);
        CHECK(strstr(tandem_why_not_moved(), "/" DEAD "\"") != NULL);
    }
    CHECK_EQ(seen->deliveries[BAD], 1);
    CHECK_EQ(stats_of(TOPIC).messages, JOBS - BAD);
}

TEST_BOTH(keeps_a_message_that_its_dead_letters_cannot_take) {
    submit_jobs();
    tandem_fifo *dead = open_fifo(DEAD, 64);
    CHECK_OK(offer_id(dead, BAD, USUAL, TANDEM_NO_WAIT));
    tandem_fifo_close(dead);
    worker w = open_worker(1);
    CHECK_EQ(work(&w), TANDEM_REJECTED);
    check_it_stays(&w, "is full");

    CHECK_OK(unlink(path_of(DEAD)));
    tandem_fifo_close(open_fifo(DEAD, 8));
    check_it_stays(&w, "too long");

    CHECK_OK(unlink(path_of(DEAD)));
    tandem_ring_close(open_ring(DEAD, TANDEM_SENDER, 64));
    check_it_stays(&w, "it is a ring");

    CHECK_OK(unlink(path_of(DEAD)));
    work_until_empty(&w);
    CHECK_EQ(count_dead_letters(), 1);
    check_others_went_through_at_once();
    close_worker(w);
}

TEST_BOTH(does_not_blame_a_message_for_a_polls_short_buffer) {
    submit_jobs();
    worker w = open_worker(1);
    for (int poll = 0; poll < 3; poll++) {
        size_t length;
        CHECK_EQ(is_topic ? tandem_topic_poll(w.member, NULL, 0, &length, TANDEM_NO_WAIT)
                          : tandem_fifo_poll(w.fifo, NULL, 0, &length, TANDEM_NO_WAIT),
                 TANDEM_TOO_LARGE);
    }
    work_until_empty(&w);
    CHECK_EQ(count_dead_letters(), 1);
    check_others_went_through_at_once();
    close_worker(w);
}

TEST_BOTH(gives_later_messages_a_clean_record) {
    submit_jobs();
    worker w = open_worker(2);
    for (int lap = 0; lap < 3 * CAPACITY / (JOBS * USUAL_RECORD); lap++) {
        work_until_empty(&w);
        CHECK_EQ(seen->deliveries[BAD], 2);
        check_others_went_through_at_once();
        submit_jobs();
    }
    close_worker(w);
}

TEST_BOTH(refuses_dead_letters_that_cannot_work) {
    submit_jobs();
    worker w = open_worker(0);
    tandem_error error;
    CHECK_EQ(choose(&w, DEAD, 0, &error), TANDEM_INVALID);
    CHECK_EQ(choose(&w, "a/b", 1, &error), TANDEM_INVALID);
    CHECK_EQ(choose(&w, TOPIC, 1, &error), is_topic ? TANDEM_BAD_FILE : TANDEM_INVALID);
    CHECK(strstr(error.message, is_topic ? "it is a topic" : "the queue itself") != NULL);
    CHECK(access(path_of(DEAD), F_OK) != 0);
    close_worker(w);
}

TEST_BOTH(shares_its_dead_letters_as_it_is_shared) {
    submit_jobs();
    CHECK_OK(chmod(path_of(TOPIC), 0660));
    close_worker(open_worker(1));
    struct stat made;
    CHECK_OK(stat(path_of(DEAD), &made));
    CHECK_EQ(made.st_mode & 0777, 0660);
}

TEST(each_group_keeps_its_own_counts) {
    need_fifos();
    is_topic = true;
    submit_jobs();
    tandem_topic_close(open_member("other"));
    worker w = open_worker(2);
    work_until_empty(&w);
    close_worker(w);
    worker other = {.member = open_member("other")};
    CHECK_EQ(work(&other), TANDEM_REJECTED);
    CHECK_EQ(seen->last_attempt[BAD], 1);
    tandem_topic *watcher = open_watcher();
    CHECK_EQ(tandem_topic_set_dead_letters(watcher, DEAD, 0, 1, NULL), TANDEM_INVALID);
    close_all(watcher, other.member);
}
