/* Plain memory changes hands through each structure, and through nothing else. Any build checks the
 * values; under ThreadSanitizer, an order that is too weak is a race, even on x86. */
#include <sched.h>

#include "fifo/fifo.h"
#include "ring/ring.h"
#include "support/deques.h"
#include "support/topics.h"
#include "topic/topic.h"

enum {
    PAYLOADS = 20000, /* enough to use all of a FIFO's cells several times */
    LENGTH = 40
};

static uint32_t payloads[PAYLOADS];

enum {
    READ = 1,
    GONE_ROUND
};

static uint32_t stage; /* relaxed, so that it orders nothing */

static void await_stage(uint32_t wanted) {
    while (cpu_load32(&stage, RELAXED) != wanted) {
        sleep_millis(1);
    }
}

/* The sender waits for the first payload to be read, so that only the header's CAS orders it. A
 * receiver that always lagged could be ordered by the atomics of later offers. */
static void pass_through_deque(void *deque, unsigned is_receiver) {
    tandem_deque_cache cache = {{0}};
    for (uint32_t id = 0; id < PAYLOADS; id++) {
        if (is_receiver) {
            while (poll_value(deque, &cache, TANDEM_FIRST) == NOTHING) {
                sched_yield();
            }
            CHECK_EQ(payloads[id], id + 1);
            payloads[id] = 0;
            cpu_store32(&stage, READ, RELAXED);
        } else {
            payloads[id] = id + 1;
            CHECK_OK(tandem_deque_offer(deque, &cache, TANDEM_LAST, id));
            await_stage(READ);
        }
    }
}

static void race_on_deque(tandem_deque *deque) {
    stage = 0;
    run_threads(2, pass_through_deque, deque);
}

TEST(a_deque_publishes_what_was_written_before_an_offer) {
    on_each_engine(PAYLOADS, race_on_deque);
}

static bool check_payload(void *next_id, const void *data, size_t length) {
    uint32_t id = (*(uint32_t *)next_id)++;
    CHECK_EQ(read_message(data, length), id);
    CHECK_EQ(payloads[id], id + 1);
    return true;
}

/* Nobody sleeps, because an event count's fences would add order of their own. */
static bool must_retry(tandem_status status) {
    if (status == TANDEM_FULL || status == TANDEM_EMPTY) {
        sched_yield();
        return true;
    }
    CHECK_OK(status);
    return false;
}

static void pass_through_fifo(void *fifo, unsigned is_receiver) {
    size_t acknowledged;
    for (uint32_t id = 0; is_receiver && id < PAYLOADS;) {
        must_retry(tandem_fifo_drain(fifo, check_payload, &id, 3, &acknowledged, TANDEM_NO_WAIT));
    }
    for (uint32_t id = 0; !is_receiver && id < PAYLOADS; id++) {
        payloads[id] = id + 1;
        while (must_retry(offer_id(fifo, id, LENGTH, TANDEM_NO_WAIT))) {
        }
    }
}

TEST(a_fifo_publishes_its_messages) {
    tandem_fifo *fifo = open_fifo("q", 65536);
    run_threads(2, pass_through_fifo, fifo);
    tandem_fifo_close(fifo);
}

/* A receiver's next pop would order its reads too, so this one makes none. */
static void read_once_or_go_round(void *fifo, unsigned is_receiver) {
    size_t acknowledged;
    if (is_receiver) {
        CHECK_OK(tandem_fifo_drain(fifo, check_payload, &(uint32_t){0}, 1, &acknowledged, 0));
        cpu_store32(&stage, READ, RELAXED);
        await_stage(GONE_ROUND); /* the sanitizer forgets a thread that has ended */
        return;
    }
    await_stage(READ);
    for (uint32_t id = 1; id < PAYLOADS; id++) {
        payloads[id] = id + 1;
        CHECK_OK(offer_id(fifo, id, LENGTH, TANDEM_NO_WAIT));
        CHECK_OK(tandem_fifo_drain(fifo, check_payload, &(uint32_t){id}, 1, &acknowledged, 0));
    }
    cpu_store32(&stage, GONE_ROUND, RELAXED);
}

TEST(a_fifo_reuses_only_cells_that_were_read) {
    tandem_fifo *fifo = open_fifo("q", 65536);
    fifo->next_liveness_check_ns = UINT64_MAX; /* its atomics would order the reads too */
    payloads[0] = 1;
    CHECK_OK(offer_id(fifo, 0, LENGTH, TANDEM_NO_WAIT));
    run_threads(2, read_once_or_go_round, fifo);
    tandem_fifo_close(fifo);
}

static void pass_through_ring(void *sides, unsigned role) {
    tandem_ring *ring = ((tandem_ring **)sides)[role];
    size_t acknowledged;
    for (uint32_t id = 0; role == TANDEM_RECEIVER && id < PAYLOADS;) {
        must_retry(tandem_ring_drain(ring, check_payload, &id, 3, &acknowledged, TANDEM_NO_WAIT));
    }
    for (uint32_t id = 0; role == TANDEM_SENDER && id < PAYLOADS; id++) {
        payloads[id] = id + 1;
        while (must_retry(ring_offer_id(ring, id, LENGTH, TANDEM_NO_WAIT))) {
        }
    }
}

TEST(a_ring_publishes_its_messages_and_reuses_only_bytes_that_were_read) {
    tandem_ring *sender = open_ring("r", TANDEM_SENDER, 65536);
    tandem_ring *receiver = open_ring("r", TANDEM_RECEIVER, 0);
    /* The sanitizer goes by addresses, and would take two mappings for two memories. */
    receiver->file = sender->file;
    receiver->records = sender->records;
    run_threads(2, pass_through_ring, (tandem_ring *[]){sender, receiver});
    tandem_ring_close(receiver);
    tandem_ring_close(sender);
}

/* The sender waits for the second payload to be checked. A receiver that always lagged would get
 * every payload by the fence of a later announcement, whatever the tail's order. */
static void pass_through_topic(void *sides, unsigned is_receiver) {
    static uint32_t checked; /* relaxed, so that it orders nothing */
    tandem_topic *topic = ((tandem_topic **)sides)[is_receiver];
    size_t acknowledged;
    for (uint32_t id = 0; is_receiver && id < PAYLOADS;) {
        must_retry(tandem_topic_drain(topic, check_payload, &id, 3, &acknowledged, TANDEM_NO_WAIT));
        __atomic_store_n(&checked, id, __ATOMIC_RELAXED);
    }
    for (uint32_t id = 0; !is_receiver && id < PAYLOADS; id++) {
        payloads[id] = id + 1;
        while (must_retry(topic_offer_id(topic, id, LENGTH, TANDEM_NO_WAIT))) {
        }
        while (id == 1 && __atomic_load_n(&checked, __ATOMIC_RELAXED) <= id) {
            sched_yield();
        }
    }
}

/* The receiver borrows the sender's mappings, as the ring's does. */
static void race_on_topic(tandem_topic *sender, void (*body)(void *, unsigned)) {
    tandem_topic *receiver = open_member("g");
    topic_file *own_file = receiver->file;
    receiver->file = sender->file;
    receiver->ring_bytes[0] = sender->ring_bytes[0];
    run_threads(2, body, (tandem_topic *[]){sender, receiver});
    receiver->file = own_file;
    close_all(receiver, sender);
}

TEST(a_topic_publishes_its_messages) {
    race_on_topic(open_sender(65536, 0), pass_through_topic);
}

/* A receiver's next batch would order its reads too, so this one takes none. */
static void read_once_or_overwrite(void *sides, unsigned is_receiver) {
    tandem_topic *topic = ((tandem_topic **)sides)[is_receiver];
    if (is_receiver) {
        size_t acknowledged;
        CHECK_OK(tandem_topic_drain(topic, check_payload, &(uint32_t){0}, 1, &acknowledged, 0));
        cpu_store32(&stage, READ, RELAXED);
        await_stage(GONE_ROUND);
        return;
    }
    await_stage(READ);
    CHECK_EQ(fill(topic, 1), 1 + LAP);
    cpu_store32(&stage, GONE_ROUND, RELAXED);
}

TEST(a_topic_reuses_only_bytes_that_were_read) {
    tandem_topic *sender = open_sender(SMALL, 0);
    payloads[0] = 1;
    send_ids(sender, 0, 1);
    race_on_topic(sender, read_once_or_overwrite);
}
