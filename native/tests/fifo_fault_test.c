/* A peer is killed or stopped at each test point in turn. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "fifo/list.h"
#include "support/points.h"
#include "support/script.h"

typedef struct experiment {
    progress *progress;
    unsigned point;
    void (*action)(void *);
} experiment;

static void play_victim(void *context) {
    experiment *t = context;
    victim v = open_victim("q", t->progress);
    at_point(NULL, t->point, t->action, NULL);
    run_script(&v);
}

static pid_t start_victim(experiment *t) {
    memset(t->progress, 0, sizeof *t->progress);
    return spawn(play_victim, t);
}

static experiment first_experiment(void (*action)(void *)) {
    need_fifos();
    record_fired_points();
    return (experiment){shared_memory(sizeof(progress)), 1, action};
}

/* An emulator forks so slowly that it is told to try only every nth point. */
static unsigned stride(void) {
    const char *nth = getenv("TANDEM_TEST_STRIDE");
    return nth != NULL ? (unsigned)strtoul(nth, NULL, 10) : 1;
}

static void check_fired_at(const char *const *names) {
    for (; stride() == 1 && *names != NULL; names++) {
        if (!has_fired_at(*names)) {
            check_failed(__FILE__, __LINE__, *names);
        }
    }
}

static const char *const STEPS[] = {
    "send.entered",       "send.reserved",          "send.writing",
    "send.written",       "send.journalled",        "send.pushed",
    "send.leaving",       "list.before_header_cas", "list.after_header_cas",
    "list.before_repair", "cells.marking",          "receive.entered",
    "receive.walked",     "receive.holding",        "receive.acknowledged",
    "receive.leaving",    "complete.returning",     "complete.returned",
    "complete.marked",    "complete.freeing",       NULL};

TEST(a_peer_killed_at_any_step_loses_no_message_and_no_space) {
    experiment t = first_experiment(die);
    for (ending end = KILLED; end == KILLED; t.point += stride()) {
        end = await_child(start_victim(&t));
        check_aftermath("q", t.progress);
        CHECK_EQ(stats_of("q").recoveries, end == KILLED);
        CHECK_OK(unlink(path_of("q")));
    }
    check_fired_at(STEPS);
}

static void play_recoverer(void *point) {
    at_point(NULL, *(unsigned *)point, die, NULL);
    open_fifo("q", 0);
}

TEST(recoverers_killed_at_ever_later_steps_finish_the_job_between_them) {
    experiment t = first_experiment(die);
    for (; await_child(start_victim(&t)) == KILLED; t.point += stride()) {
        for (unsigned point = 1; await_child(spawn(play_recoverer, &point)) == KILLED; point++) {
        }
        check_aftermath("q", t.progress);
        CHECK_OK(unlink(path_of("q")));
    }
    check_fired_at((const char *const[]){"recover.found", "recover.completed", NULL});
}

enum {
    LAP_MESSAGES = 400,
    LAP_LENGTH = 1000
}; /* more than all of the file's cells */

/* Works through the whole file, so that whatever the victim remembers has been reused. */
static void go_round(tandem_fifo *fifo, uint8_t *received) {
    for (uint32_t lap = 0; lap < LAP_MESSAGES; lap++) {
        uint32_t id;
        while ((id = poll_id(fifo, TANDEM_NO_WAIT)) < SCRIPT_IDS) {
            received[id]++;
        }
        CHECK_EQ(id, lap == 0 ? NO_ID : SCRIPT_IDS + lap - 1);
        CHECK_OK(offer_id(fifo, SCRIPT_IDS + lap, LAP_LENGTH, TANDEM_NO_WAIT));
    }
}

/* Empties the FIFO, which holds the last of go_round's messages among the victim's. */
static void collect(tandem_fifo *fifo, uint8_t *received) {
    unsigned own = 0;
    for (uint32_t id; (id = poll_id(fifo, TANDEM_NO_WAIT)) != NO_ID;) {
        if (id < SCRIPT_IDS) {
            received[id]++;
        } else {
            own++;
        }
    }
    CHECK_EQ(own, 1);
    check_sound("q");
}

TEST(a_peer_stopped_at_any_step_delays_nobody_and_resumes_unharmed) {
    experiment t = first_experiment(stop);
    for (pid_t child; await_child(child = start_victim(&t)) == STOPPED; t.point += stride()) {
        uint8_t received[SCRIPT_IDS] = {0};
        tandem_fifo *fifo = open_fifo("q", 0);
        go_round(fifo, received);
        CHECK_OK(kill(child, SIGCONT));
        CHECK_EQ(await_child(child), EXITED);
        collect(fifo, received);
        for (uint32_t id = 0; id < SCRIPT_IDS; id++) {
            CHECK_EQ(received[id] + t.progress->received[id], t.progress->sent[id]);
        }
        CHECK_EQ(stats_of("q").recoveries, 0);
        tandem_fifo_close(fifo);
        CHECK_OK(unlink(path_of("q")));
    }
    check_fired_at(STEPS);
}

/* Here the victim's last control word is long gone from the header, and is only in `witnessed`. */
TEST(a_peer_killed_after_others_have_moved_on_is_still_recovered_exactly) {
    experiment t = first_experiment(stop);
    for (pid_t child; await_child(child = start_victim(&t)) == STOPPED; t.point += stride()) {
        uint8_t received[SCRIPT_IDS] = {0};
        tandem_fifo *fifo = open_fifo("q", 0);
        go_round(fifo, received);
        kill_child(child);
        check_sound("q");
        collect(fifo, received);
        unsigned lost_in_poll = 0;
        for (uint32_t id = 0; id < SCRIPT_IDS; id++) {
            CHECK(received[id] <= 1);
            lost_in_poll += t.progress->sent[id] && !received[id] && !t.progress->received[id];
        }
        CHECK(lost_in_poll <= is_polling(t.progress));
        CHECK_EQ(stats_of("q").sent, stats_of("q").received);
        tandem_fifo_close(fifo);
        CHECK_OK(unlink(path_of("q")));
    }
}

static bool die_in_handler(void *context, const void *data, size_t length) {
    if (!expect_next(context, data, length)) {
        die(NULL);
    }
    return true;
}

static void die_holding_messages(void *unused) {
    size_t acknowledged;
    tandem_fifo_drain(open_fifo("q", 0), die_in_handler, &(sequence){.refused = 2}, 10,
                      &acknowledged, 0);
    die(unused);
}

static void fill_from(tandem_fifo *fifo, uint32_t *next_id) {
    while (offer_id(fifo, *next_id, 32, TANDEM_NO_WAIT) == TANDEM_OK) {
        ++*next_id;
    }
}

TEST(a_dead_receivers_messages_return_by_themselves_even_to_a_full_fifo) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    uint32_t count = 0;
    fill_from(fifo, &count);
    CHECK_EQ(await_child(spawn(die_holding_messages, NULL)), KILLED);
    fill_from(fifo, &count);
    sleep_millis(150); /* one liveness check is due */
    for (uint32_t id = 2; id < count; id++) {
        CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), id);
    }
    check_sound("q");
    tandem_fifo_close(fifo);
}

enum {
    HELD_BATCHES = 5
};

/* Each handler takes the next message in a drain of its own, and the last one dies. */
static bool take_another(void *fifo, const void *data, size_t length) {
    if (read_message(data, length) == HELD_BATCHES - 1) {
        die(NULL);
    }
    size_t acknowledged;
    return tandem_fifo_drain(fifo, take_another, fifo, 1, &acknowledged, 0) == TANDEM_OK;
}

static void die_holding_batches(void *unused) {
    tandem_fifo *fifo = open_fifo("q", 0);
    size_t acknowledged;
    tandem_fifo_drain(fifo, take_another, fifo, 1, &acknowledged, 0);
    die(unused);
}

TEST(a_dead_receivers_batches_return_in_order_wherever_a_recoverer_dies) {
    need_fifos();
    ending end = KILLED;
    for (unsigned point = 1; end == KILLED; point += stride()) {
        tandem_fifo *fifo = open_fifo("q", 4096);
        for (uint32_t id = 0; id <= HELD_BATCHES; id++) {
            CHECK_OK(offer_id(fifo, id, 32, TANDEM_NO_WAIT));
        }
        tandem_fifo_close(fifo);
        CHECK_EQ(await_child(spawn(die_holding_batches, NULL)), KILLED);
        end = await_child(spawn(play_recoverer, &point));
        fifo = open_fifo("q", 0);
        for (uint32_t id = 0; id <= HELD_BATCHES; id++) {
            CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), id);
        }
        tandem_fifo_close(fifo);
        CHECK_OK(unlink(path_of("q")));
    }
}

TEST(a_sleeping_receiver_gets_a_dead_receivers_messages_within_a_second) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), NO_ID); /* so that no liveness check is due yet */
    for (uint32_t id = 0; id < 3; id++) {
        CHECK_OK(offer_id(fifo, id, 32, TANDEM_NO_WAIT));
    }
    CHECK_EQ(await_child(spawn(die_holding_messages, NULL)), KILLED);
    CHECK_EQ(poll_id(fifo, MILLIS(1000)), 2);
    tandem_fifo_close(fifo);
}

static void stop_while_recovering(void *unused) {
    at_point("complete.returning", 1, stop, unused);
    open_fifo("q", 0);
}

TEST(a_stopped_recoverer_delays_no_sender_or_receiver_and_is_not_doubled) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    for (uint32_t id = 0; id < 3; id++) {
        CHECK_OK(offer_id(fifo, id, 32, TANDEM_NO_WAIT));
    }
    CHECK_EQ(await_child(spawn(die_holding_messages, NULL)), KILLED);
    pid_t recoverer = spawn(stop_while_recovering, NULL);
    CHECK_EQ(await_child(recoverer), STOPPED);
    CHECK_OK(offer_id(fifo, 3, 32, TANDEM_NO_WAIT));
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 3);
    CHECK_EQ(poll_id(fifo, MILLIS(300)), NO_ID);
    CHECK_OK(kill(recoverer, SIGCONT));
    CHECK_EQ(await_child(recoverer), EXITED);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 2);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), NO_ID);
    tandem_fifo_close(fifo);
}

static bool poll_then_refuse(void *fifo, const void *data, size_t length) {
    CHECK_EQ(read_message(data, length), 0);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 1);
    return false;
}

static void take_the_second_from_under_the_first(void *fifo) {
    size_t acknowledged;
    CHECK_EQ(tandem_fifo_drain(fifo, poll_then_refuse, fifo, 1, &acknowledged, 0), TANDEM_REJECTED);
}

static bool note_id(void *ids, const void *data, size_t length) {
    *(uint32_t *)ids = *(uint32_t *)ids * 10 + read_message(data, length) + 1;
    return true;
}

static tandem_fifo *fifo_of_four(void) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    for (uint32_t id = 0; id < 4; id++) {
        CHECK_OK(offer_id(fifo, id, 32, TANDEM_NO_WAIT));
    }
    return fifo;
}

TEST(a_stalled_walk_notices_that_its_first_message_was_taken_and_returned) {
    tandem_fifo *fifo = fifo_of_four();
    at_point("receive.walked", 1, take_the_second_from_under_the_first, fifo);
    uint32_t ids = 0;
    size_t acknowledged;
    CHECK_OK(tandem_fifo_drain(fifo, note_id, &ids, 2, &acknowledged, TANDEM_NO_WAIT));
    CHECK_EQ(ids, 13);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 3);
    check_sound("q");
    tandem_fifo_close(fifo);
}

/* Copies one message a piece, notes the ids, and returns what ended the copy. */
static tandem_status copy_ids(tandem_fifo *fifo, uint32_t *ids) {
    fifo_cursor cursor = {0};
    char record[COPY_HEADER_BYTES + 32];
    size_t used;
    tandem_status status;
    *ids = 0;
    while ((status = fifo_copy_piece(fifo, &cursor, record, sizeof record, &used)) == TANDEM_OK) {
        CHECK(*ids < 100000);
        note_id(ids, record + COPY_HEADER_BYTES, used - COPY_HEADER_BYTES);
    }
    return status;
}

static void offer_a_fifth(void *fifo) {
    CHECK_OK(offer_id(fifo, 4, 32, TANDEM_NO_WAIT));
}

TEST(a_stalled_copy_is_invalidated_by_a_receiver_but_not_by_a_sender) {
    tandem_fifo *fifo = fifo_of_four();
    uint32_t ids;
    at_point("copy.walking", 1, offer_a_fifth, fifo);
    CHECK_EQ(copy_ids(fifo, &ids), TANDEM_EMPTY);
    CHECK_EQ(ids, 1234);
    at_point("copy.walking", 3, take_the_second_from_under_the_first, fifo);
    CHECK_EQ(copy_ids(fifo, &ids), TANDEM_MISMATCH);
    CHECK_EQ(copy_ids(fifo, &ids), TANDEM_EMPTY);
    CHECK_EQ(ids, 1345);
    check_sound("q");
    tandem_fifo_close(fifo);
}

TEST(a_copy_crosses_the_link_that_a_push_left_missing) {
    tandem_fifo *fifo = fifo_of_four();
    char message[32];
    write_message(message, 5, sizeof message);
    /* It takes the cell that the right end expects the next message to be in. */
    CHECK_OK(tandem_fifo_offer_first(fifo, message, sizeof message, TANDEM_NO_WAIT));
    offer_a_fifth(fifo);
    CHECK_EQ(status_in(fifo->file->header.control), LIST_PUSHED);
    uint32_t ids;
    CHECK_EQ(copy_ids(fifo, &ids), TANDEM_EMPTY);
    CHECK_EQ(ids, 612345);
    tandem_fifo_close(fifo);
}

TEST(a_copy_refuses_every_wrong_link) {
    tandem_fifo *fifo = fifo_of_four();
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 0);
    uint32_t *link = &node_at(fifo, FIRST_CELL + 2)->next;
    uint32_t sound = *link;
    for (uint32_t cell = 0; cell <= fifo->geometry.cell_count; cell++) {
        uint32_t ids;
        *link = cell;
        CHECK_EQ(copy_ids(fifo, &ids), cell == sound ? TANDEM_EMPTY : TANDEM_BAD_FILE);
        CHECK(ids == 234 || (cell != sound && ids <= 23));
    }
    tandem_fifo_close(fifo);
}
