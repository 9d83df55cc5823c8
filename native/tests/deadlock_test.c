/* Calls on a FIFO from its own handlers, which hold what the calls need. */
#include "fifo/fifo.h"
#include "support/queues.h"

typedef struct nest {
    tandem_fifo *fifo;
    unsigned depth;
    unsigned deepest;
    void (*at_bottom)(tandem_fifo *);
} nest;

static bool go_deeper(void *context, const void *data, size_t length) {
    (void)data, (void)length;
    nest *n = context;
    size_t acknowledged;
    if (n->depth++ < n->deepest) {
        CHECK_OK(tandem_fifo_drain(n->fifo, go_deeper, n, 1, &acknowledged, TANDEM_FOREVER));
    } else {
        n->at_bottom(n->fifo);
    }
    return true;
}

static void with_every_journal_slot_held(size_t length, uint32_t left,
                                         void (*call)(tandem_fifo *)) {
    tandem_fifo *fifo = open_fifo("q", RECEIVER_JOURNAL_SLOTS * (length + 1024));
    for (uint32_t id = 0; id < RECEIVER_JOURNAL_SLOTS + left; id++) {
        CHECK_OK(offer_id(fifo, id, length, TANDEM_NO_WAIT));
    }
    go_deeper(&(nest){fifo, 0, RECEIVER_JOURNAL_SLOTS, call}, NULL, 0);
    tandem_fifo_close(fifo);
    check_sound("q");
}

static void poll_and_clear(tandem_fifo *fifo) {
    CHECK_EQ(poll_id(fifo, TANDEM_FOREVER), RECEIVER_JOURNAL_SLOTS);
    uint64_t discarded;
    CHECK_OK(tandem_fifo_clear(fifo, &discarded));
    CHECK_EQ(discarded, 2);
}

TEST(handlers_that_hold_every_journal_slot_can_poll) {
    with_every_journal_slot_held(8, 3, poll_and_clear);
    CHECK_EQ(stats_of("q").sent, RECEIVER_JOURNAL_SLOTS + 3);
    CHECK_EQ(stats_of("q").received, RECEIVER_JOURNAL_SLOTS + 3);
}

static void drain_for_ever(tandem_fifo *fifo) {
    size_t acknowledged;
    sequence any = {0, NO_ID};
    CHECK_EQ(tandem_fifo_drain(fifo, expect_next, &any, 1, &acknowledged, TANDEM_FOREVER),
             TANDEM_BUSY);
}

TEST(a_drain_that_only_its_callers_could_give_a_journal_slot_fails) {
    with_every_journal_slot_held(8, 1, drain_for_ever);
    CHECK_EQ(stats_of("q").messages, 1);
}

/* Each handler sends a message and takes it, until the handlers hold all the cells. */
static bool hoard(void *fifo, const void *data, size_t length) {
    (void)data, (void)length;
    tandem_status status = offer_id(fifo, 0, LONGEST_TEST_MESSAGE, TANDEM_FOREVER);
    if (status != TANDEM_FULL) {
        CHECK_OK(status);
        size_t acknowledged;
        CHECK_OK(tandem_fifo_drain(fifo, hoard, fifo, 1, &acknowledged, TANDEM_NO_WAIT));
    }
    return true;
}

TEST(a_send_that_only_its_callers_could_give_space_fails) {
    tandem_fifo *fifo = open_fifo("q", LONGEST_TEST_MESSAGE);
    hoard(fifo, NULL, 0);
    CHECK_OK(offer_id(fifo, 0, LONGEST_TEST_MESSAGE, TANDEM_NO_WAIT));
    tandem_fifo_close(fifo);
    check_sound("q");
}
