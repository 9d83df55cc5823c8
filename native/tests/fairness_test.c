/* The order in which a FIFO's waiting senders go on. */
#include <signal.h>

#include "fifo/fifo.h"
#include "support/queues.h"

enum {
    CAPACITY = 65536,
    SHORT = 200,
    LONG = 8000,
    LONG_ID = 1
};

static tandem_fifo *open_full_fifo(void) {
    tandem_fifo *fifo = open_fifo("q", CAPACITY);
    while (offer_id(fifo, 0, SHORT, TANDEM_NO_WAIT) == TANDEM_OK) {
    }
    return fifo;
}

static void put_long(void *unused) {
    (void)unused;
    CHECK_OK(offer_id(open_fifo("q", 0), LONG_ID, LONG, TANDEM_FOREVER));
}

static pid_t start_reserver(const tandem_fifo *fifo) {
    pid_t child = spawn(put_long, NULL);
    while (!fifo_has_reservation(fifo)) {
        sleep_millis(1);
    }
    return child;
}

static void put_short(void *unused) {
    (void)unused;
    CHECK_OK(offer_id(open_fifo("q", 0), 0, SHORT, TANDEM_FOREVER));
}

TEST(a_short_message_goes_on_as_soon_as_it_fits_though_a_long_one_came_first) {
    tandem_fifo *fifo = open_full_fifo();
    pid_t first = start_reserver(fifo);
    pid_t second = spawn(put_short, NULL);
    await_asleep(second);
    poll_id(fifo, TANDEM_NO_WAIT);
    CHECK_EQ(await_child(second), EXITED);
    kill_child(first);
    tandem_fifo_close(fifo);
}

static void keep_it_full(void *at_front) {
    tandem_fifo *fifo = open_fifo("q", 0);
    char message[SHORT];
    write_message(message, 0, SHORT);
    while ((at_front ? tandem_fifo_offer_first : tandem_fifo_offer)(fifo, message, SHORT,
                                                                    TANDEM_FOREVER) == TANDEM_OK) {
    }
}

/* The long message needs the room of 32 short ones, after as many have overtaken it. */
static void check_long_message_is_not_starved(void *at_front, int64_t millis_per_message) {
    tandem_fifo *fifo = open_full_fifo();
    pid_t reserver = start_reserver(fifo);
    pid_t contender = spawn(keep_it_full, at_front);
    uint64_t since = cpu_load64(&fifo->file->precedence.since, SEQ_CST);
    for (int taken = 0; stats_of("q").bytes / stats_of("q").messages <= 256; taken++) {
        CHECK(taken < 20 * LONG / SHORT);
        poll_id(fifo, TANDEM_FOREVER);
        sleep_millis(millis_per_message);
    }
    CHECK_EQ(await_child(reserver), EXITED);
    CHECK(cpu_load64(&fifo->file->precedence.since, SEQ_CST) != since);
    kill_child(contender);
    tandem_fifo_close(fifo);
    CHECK_OK(tandem_queue_remove("q", 0, NULL));
}

TEST(a_long_message_is_not_starved_by_short_ones) {
    check_long_message_is_not_starved(NULL, 1);
    check_long_message_is_not_starved("at the front", 1);
}

TEST(a_long_message_is_not_starved_when_the_receiver_is_slow) {
    check_long_message_is_not_starved(NULL, 30);
}

/* Leaves room for one short message, which the reserver has a right to. */
static void overtake(tandem_fifo *fifo) {
    for (poll_id(fifo, TANDEM_NO_WAIT); fifo_room_kept_from(fifo, (waiting_sender){0, 0}) == 0;
         poll_id(fifo, TANDEM_NO_WAIT)) {
        CHECK_OK(offer_id(fifo, 0, SHORT, TANDEM_FOREVER));
    }
}

TEST(only_a_lack_of_room_refuses_an_offer) {
    tandem_fifo *fifo = open_full_fifo();
    pid_t reserver = start_reserver(fifo);
    for (int64_t timeout_ns = 0; timeout_ns < 2000; timeout_ns += 1000) {
        overtake(fifo);
        CHECK_OK(offer_id(fifo, 0, SHORT, timeout_ns));
        CHECK_EQ(offer_id(fifo, 0, SHORT, timeout_ns), TANDEM_FULL);
    }
    kill_child(reserver);
    tandem_fifo_close(fifo);
}

TEST(a_stopped_or_dead_sender_loses_its_reservation) {
    tandem_fifo *fifo = open_full_fifo();
    for (int i = 0; i < 2; i++) {
        pid_t reserver = start_reserver(fifo);
        overtake(fifo);
        CHECK_OK(kill(reserver, i == 0 ? SIGSTOP : SIGKILL));
        await_child(reserver);
        sleep_millis(300);
        CHECK_EQ(fifo_room_kept_from(fifo, (waiting_sender){0, 0}), 0);
        CHECK_OK(offer_id(fifo, 0, SHORT, TANDEM_FOREVER));
        if (i == 0) {
            kill_child(reserver);
        }
    }
    tandem_fifo_close(fifo);
}

TEST(a_sender_that_is_held_back_sleeps_while_the_reserver_has_yet_to_run) {
    tandem_fifo *fifo = open_full_fifo();
    pid_t reserver = start_reserver(fifo);
    overtake(fifo);
    CHECK_OK(kill(reserver, SIGSTOP));
    await_child(reserver);
    while (fifo_room(fifo) < cells_for(LONG)) {
        poll_id(fifo, TANDEM_NO_WAIT);
    }
    const uint32_t *epochs = &event_count_in_head(&fifo->queue, ROOM_EVENT)->word;
    uint32_t before = cpu_load32(epochs, SEQ_CST);
    CHECK_OK(offer_id(fifo, 0, SHORT, TANDEM_FOREVER));
    CHECK(cpu_load32(epochs, SEQ_CST) - before < 100);
    kill_child(reserver);
    tandem_fifo_close(fifo);
}

TEST(a_reservation_does_not_stop_the_only_receiver_from_sending) {
    tandem_fifo *fifo = open_full_fifo();
    pid_t reserver = start_reserver(fifo);
    overtake(fifo);
    for (int job = 0; job < 1000; job++) {
        CHECK_OK(offer_id(fifo, 0, SHORT, TANDEM_FOREVER));
        poll_id(fifo, TANDEM_NO_WAIT);
    }
    kill_child(reserver);
    tandem_fifo_close(fifo);
}
