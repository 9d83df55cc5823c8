/* BOUNDED: whatever happens, a fast path neither spins nor retries without limit. */
#include "arch/arch.h"
#include "support/points.h"
#include "support/queues.h"

/* Every backoff calls cpu_pause. The fast paths are compiled here, so this counts their pauses. */
static uint32_t pauses;
#define cpu_pause() (pauses++)

#include "fifo/fast_pop.h"
#include "fifo/fast_push.h"

enum {
    CAPACITY = 4096,
    LENGTH = 32,
    CONTENDERS_ID = 1000
};

static tandem_status offer_id_fast(tandem_fifo *fifo, uint32_t id) {
    char message[LENGTH];
    write_message(message, id, LENGTH);
    return offer_fast(fifo, copy_bytes, message, LENGTH);
}

static tandem_status poll_fast(tandem_fifo *fifo) {
    char message[FAST_PATH_BYTES];
    lone_message m;
    tandem_status status = take_fast(fifo, message, (take_options){.longest = sizeof message}, &m);
    if (status == TANDEM_OK) {
        acknowledge_fast(fifo, &m);
    }
    return status;
}

/* Its journal slot has cells in reserve, and no liveness check is due. */
static tandem_fifo *fifo_of(uint32_t count) {
    tandem_fifo *fifo = open_fifo("q", CAPACITY);
    fifo->next_liveness_check_ns = UINT64_MAX;
    for (uint32_t id = 0; id < count; id++) {
        CHECK_OK(offer_id(fifo, id, LENGTH, TANDEM_NO_WAIT));
    }
    return fifo;
}

static void check_next(tandem_fifo *fifo, uint32_t first, uint32_t end) {
    for (uint32_t id = first; id < end; id++) {
        CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), id);
    }
}

static void check_and_close(tandem_fifo *fifo) {
    CHECK_EQ(pauses, 0);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), NO_ID);
    check_sound("q");
    CHECK_EQ(stats_of("q").sent, stats_of("q").received);
    tandem_fifo_close(fifo);
}

/* It wins every race. */
typedef struct contender {
    tandem_fifo *fifo;
    bool sends;
    uint32_t wins;
} contender;

static void win_race(void *context) {
    contender *c = context;
    CHECK(c->wins < FAST_PATH_TRIES);
    if (c->sends) {
        CHECK_OK(offer_id(c->fifo, CONTENDERS_ID + c->wins, LENGTH, TANDEM_NO_WAIT));
    } else {
        check_next(c->fifo, c->wins, c->wins + 1);
    }
    c->wins++;
    at_point("list.before_header_cas", 1, win_race, c);
}

static tandem_status offer_one_fast(tandem_fifo *fifo) {
    return offer_id_fast(fifo, 2 * CONTENDERS_ID);
}

static tandem_status race(tandem_status (*call)(tandem_fifo *), contender *c) {
    at_point("list.before_header_cas", 1, win_race, c);
    tandem_status status = call(c->fifo);
    at_point(NULL, 0, NULL, NULL);
    return status;
}

TEST(a_fast_path_send_that_loses_to_a_sender_leaves_the_back_off_to_its_caller) {
    contender c = {fifo_of(1), .sends = true};
    CHECK_EQ(race(offer_one_fast, &c), CONTENDED);
    CHECK_OK(offer_id_fast(c.fifo, CONTENDERS_ID + 1));
    check_next(c.fifo, 0, 1);
    check_next(c.fifo, CONTENDERS_ID, CONTENDERS_ID + 2);
    check_and_close(c.fifo);
}

TEST(a_fast_path_send_that_keeps_losing_to_a_receiver_declines) {
    contender c = {fifo_of(FAST_PATH_TRIES + 1), .sends = false};
    CHECK_EQ(race(offer_one_fast, &c), DECLINED);
    check_next(c.fifo, FAST_PATH_TRIES, FAST_PATH_TRIES + 1);
    check_and_close(c.fifo);
}

TEST(a_fast_path_poll_that_loses_to_a_receiver_leaves_the_back_off_to_its_caller) {
    contender c = {fifo_of(3), .sends = false};
    CHECK_EQ(race(poll_fast, &c), CONTENDED);
    check_next(c.fifo, 1, 3);
    check_and_close(c.fifo);
}

TEST(a_fast_path_poll_that_keeps_losing_to_a_sender_declines) {
    contender c = {fifo_of(1), .sends = true};
    CHECK_EQ(race(poll_fast, &c), DECLINED);
    check_next(c.fifo, 0, 1);
    check_next(c.fifo, CONTENDERS_ID, CONTENDERS_ID + FAST_PATH_TRIES);
    check_and_close(c.fifo);
}

TEST(a_fast_path_send_to_a_full_fifo_is_refused_and_leaves_the_liveness_check_to_its_caller) {
    tandem_fifo *fifo = fifo_of(CAPACITY / CELL_BYTES);
    check_next(fifo, 0, 1);
    CHECK_OK(offer_id(fifo, CAPACITY / CELL_BYTES, LENGTH, TANDEM_NO_WAIT)); /* reserves anew */
    for (int i = 0; i < 100; i++) { /* more than its run, so a refusal must use up no cell */
        CHECK_EQ(offer_one_fast(fifo), TANDEM_FULL);
    }
    fifo->next_liveness_check_ns = 0;
    CHECK_EQ(offer_one_fast(fifo), DECLINED);
    CHECK_EQ(poll_fast(fifo), DECLINED);
    CHECK_EQ(fifo->next_liveness_check_ns, 0);
    check_next(fifo, 1, CAPACITY / CELL_BYTES + 1);
    check_and_close(fifo);
}

TEST(a_fast_path_poll_leaves_the_poll_backoff_to_its_caller) {
    tandem_fifo *fifo = fifo_of(2);
    CHECK_OK(poll_fast(fifo));
    CHECK_OK(poll_fast(fifo));
    CHECK_EQ(poll_fast(fifo), DECLINED);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), NO_ID);
    CHECK_EQ(poll_fast(fifo), TANDEM_EMPTY);
    check_and_close(fifo);
}

static void set_owners(tandem_fifo *fifo, uint32_t owner) {
    for (uint32_t i = 0; i < JOURNAL_SLOTS; i++) {
        fifo->file->journal_slots[i].owner = owner;
    }
}

TEST(fast_path_calls_decline_while_every_journal_slot_is_taken) {
    tandem_fifo *fifo = fifo_of(1);
    set_owners(fifo, fifo->owner);
    CHECK_EQ(offer_one_fast(fifo), DECLINED);
    CHECK_EQ(poll_fast(fifo), DECLINED);
    set_owners(fifo, 0);
    check_next(fifo, 0, 1);
    check_and_close(fifo);
}
