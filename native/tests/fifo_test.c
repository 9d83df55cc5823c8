#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

#include "support/queues.h"

enum {
    MIB = 1 << 20
};

static size_t cost_of(size_t length) {
    return (length + 32 + 63) / 64 * 64;
}

TEST(an_empty_message_is_a_message) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    size_t length = 1;
    CHECK_OK(tandem_fifo_offer(fifo, NULL, 0, TANDEM_NO_WAIT));
    CHECK_OK(tandem_fifo_poll(fifo, NULL, 0, &length, TANDEM_NO_WAIT));
    CHECK_EQ(length, 0);
    CHECK_EQ(tandem_fifo_poll(fifo, NULL, 0, &length, TANDEM_NO_WAIT), TANDEM_EMPTY);
    tandem_fifo_close(fifo);
}

TEST(a_32_byte_message_uses_64_bytes_of_capacity_and_under_128_of_file) {
    tandem_fifo *fifo = open_fifo("q", 0);
    uint32_t count = 0;
    while (offer_id(fifo, count, 32, TANDEM_NO_WAIT) == TANDEM_OK) {
        count++;
    }
    struct stat file;
    CHECK_OK(stat(path_of("q"), &file));
    CHECK_EQ(count, 16 * MIB / 64);
    CHECK(file.st_size <= 128 * (off_t)count);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 0);
    CHECK_OK(offer_id(fifo, count, 32, TANDEM_NO_WAIT));
    check_sound("q");
    tandem_fifo_close(fifo);
}

TEST(a_message_stays_when_the_buffer_is_too_small) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    CHECK_OK(offer_id(fifo, 7, 100, TANDEM_NO_WAIT));
    char buffer[99];
    size_t length;
    CHECK_EQ(tandem_fifo_poll(fifo, buffer, sizeof buffer, &length, 0), TANDEM_TOO_LARGE);
    CHECK_EQ(length, 100);
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 7);
    tandem_fifo_close(fifo);
}

TEST(an_oversize_message_fails_its_whole_batch) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    char bytes[4097] = {0};
    const tandem_message batch[] = {{bytes, 1}, {bytes, sizeof bytes}};
    size_t sent;
    CHECK_EQ(tandem_fifo_offer_batch(fifo, batch, 2, &sent, 0), TANDEM_TOO_LARGE);
    CHECK_EQ(tandem_fifo_offer(fifo, NULL, 1, 0), TANDEM_INVALID);
    CHECK_EQ(sent + stats_of("q").messages, 0);
    tandem_fifo_close(fifo);
}

TEST(a_refused_message_and_those_after_it_return_to_the_front) {
    tandem_fifo *fifo = open_fifo("q", 4096);
    for (uint32_t id = 0; id < 10; id++) {
        CHECK_OK(offer_id(fifo, id, 8 + 20 * (size_t)id, TANDEM_NO_WAIT));
    }
    sequence s = {.refused = 3};
    size_t acknowledged;
    CHECK_EQ(tandem_fifo_drain(fifo, expect_next, &s, 6, &acknowledged, 0), TANDEM_REJECTED);
    CHECK_EQ(acknowledged, 3);
    s.refused = NO_ID;
    CHECK_OK(tandem_fifo_drain(fifo, expect_next, &s, 5, &acknowledged, 0));
    CHECK_EQ(acknowledged, 5);
    tandem_queue_stats stats = stats_of("q");
    CHECK(stats.messages == 2 && stats.sent == 10 && stats.received == 8 && stats.peers == 1);
    tandem_fifo_close(fifo);
}

enum {
    MODEL_CAPACITY = 40000,
    MODEL_SLOTS = 1024,
    HANDLES = 5
};

typedef struct model {
    struct entry {
        uint32_t id;
        size_t length;
    } entries[MODEL_SLOTS];
    uint32_t first;
    uint32_t size;
    size_t bytes;
    uint32_t next_id;
    uint32_t to_accept;
} model;

static bool model_offer(model *m, size_t length, bool at_front) {
    if (m->bytes + cost_of(length) > MODEL_CAPACITY) {
        return false;
    }
    m->first -= at_front;
    m->entries[(m->first + (at_front ? 0 : m->size)) % MODEL_SLOTS] =
        (struct entry){m->next_id++, length};
    m->size++;
    m->bytes += cost_of(length);
    return true;
}

static bool model_receive(void *context, const void *data, size_t length) {
    model *m = context;
    CHECK(m->size > 0);
    CHECK_EQ(read_message(data, length), m->entries[m->first % MODEL_SLOTS].id);
    if (m->to_accept-- == 0) {
        return false;
    }
    m->first++;
    m->size--;
    m->bytes -= cost_of(length);
    return true;
}

static void offer_to_both(tandem_fifo *fifo, model *m, uint64_t *random) {
    static char bytes[4][4000];
    tandem_message batch[4];
    uint64_t choice = next_random(random);
    size_t count = choice % 4 == 0 ? COUNT_OF(batch) : 1;
    bool at_front = choice % 4 == 1;
    for (uint32_t i = 0; i < count; i++) {
        size_t longest = next_random(random) % 8 == 0 ? sizeof bytes[i] - 8 : 100;
        batch[i] = (tandem_message){bytes[i], 8 + (size_t)(next_random(random) % longest)};
        write_message(bytes[i], m->next_id + i, batch[i].length);
    }
    size_t fitted = 0;
    while (fitted < count && model_offer(m, batch[fitted].length, at_front)) {
        fitted++;
    }
    size_t sent = fitted;
    CHECK_EQ(at_front ? tandem_fifo_offer_first(fifo, bytes[0], batch[0].length, 0)
                      : tandem_fifo_offer_batch(fifo, batch, count, &sent, 0),
             fitted == count ? TANDEM_OK : TANDEM_FULL);
    CHECK_EQ(sent, fitted);
}

/* Several handles interleave their cells, and pushes at the front leave holes among them. */
TEST(random_operations_match_a_plain_array_and_leave_room_for_the_largest_message) {
    tandem_fifo *handles[HANDLES];
    for (size_t i = 0; i < HANDLES; i++) {
        handles[i] = open_fifo("q", MODEL_CAPACITY);
    }
    static model m;
    uint64_t random = 1;
    for (int step = 0; step < 100000; step++) {
        tandem_fifo *fifo = handles[next_random(&random) % HANDLES];
        bool is_filling = step / 2000 % 2 == 0;
        if (next_random(&random) % 10 < (is_filling ? 8U : 5U)) {
            offer_to_both(fifo, &m, &random);
        } else {
            size_t limit = 1 + (size_t)(next_random(&random) % 6);
            size_t expected = m.to_accept = (uint32_t)(next_random(&random) % 8);
            expected = expected < limit ? expected : limit;
            expected = expected < m.size ? expected : m.size;
            size_t acknowledged;
            tandem_fifo_drain(fifo, model_receive, &m, limit, &acknowledged, TANDEM_NO_WAIT);
            CHECK_EQ(acknowledged, expected);
        }
        if (step % 1000 == 0) {
            check_sound("q");
            CHECK(stats_of("q").messages == m.size && stats_of("q").bytes == m.bytes);
        }
    }
    uint64_t discarded;
    CHECK_OK(tandem_fifo_clear(handles[0], &discarded));
    CHECK_EQ(discarded, m.size);
    static char largest[MODEL_CAPACITY];
    size_t length;
    write_message(largest, 5, sizeof largest);
    CHECK_OK(tandem_fifo_offer(handles[1], largest, sizeof largest, TANDEM_NO_WAIT));
    memset(largest, 0, sizeof largest);
    CHECK_OK(tandem_fifo_poll(handles[2], largest, sizeof largest, &length, TANDEM_NO_WAIT));
    CHECK_EQ(read_message(largest, length), 5);
    for (size_t i = 0; i < HANDLES; i++) {
        tandem_fifo_close(handles[i]);
    }
}

enum {
    SENDERS = 3,
    RECEIVERS = 3,
    MESSAGES_EACH = 60000
};

typedef struct race {
    tandem_fifo *fifo;
    bool with_refusals;
    atomic_uint remaining;
    uint8_t received[SENDERS * MESSAGES_EACH];
} race;

typedef struct receiver {
    race *race;
    uint64_t random;
    uint32_t least_next[SENDERS];
} receiver;

static bool receive_in_race(void *context, const void *data, size_t length) {
    receiver *r = context;
    uint32_t id = read_message(data, length);
    CHECK(id < COUNT_OF(r->race->received));
    if (r->race->with_refusals && next_random(&r->random) % 8 == 0) {
        return false;
    }
    CHECK(r->race->with_refusals || id >= r->least_next[id / MESSAGES_EACH]);
    r->least_next[id / MESSAGES_EACH] = id + 1;
    CHECK_EQ(r->race->received[id]++, 0);
    if (atomic_fetch_sub_explicit(&r->race->remaining, 1, memory_order_relaxed) == 1) {
        tandem_fifo_shutdown(r->race->fifo);
    }
    return true;
}

static void play_role(void *context, unsigned number) {
    race *r = context;
    receiver self = {r, number, {0}};
    if (number < SENDERS) {
        for (uint32_t id = number * MESSAGES_EACH; id < (number + 1) * MESSAGES_EACH; id++) {
            CHECK_OK(offer_id(r->fifo, id, id % 64 == 0 ? 1500 : 8 + id % 60, TANDEM_FOREVER));
        }
        return;
    }
    tandem_status status;
    do {
        size_t acknowledged;
        status = tandem_fifo_drain(r->fifo, receive_in_race, &self,
                                   1 + (size_t)(next_random(&self.random) % 20), &acknowledged,
                                   TANDEM_FOREVER);
    } while (status == TANDEM_OK || status == TANDEM_REJECTED);
    CHECK_EQ(status, TANDEM_CLOSED);
}

static void run_race(bool with_refusals) {
    static race r;
    r.fifo = open_fifo("q", 16384);
    r.with_refusals = with_refusals;
    r.remaining = COUNT_OF(r.received);
    run_threads(SENDERS + RECEIVERS, play_role, &r);
    tandem_fifo_close(r.fifo);
    CHECK_EQ(r.remaining, 0);
    CHECK_EQ(stats_of("q").received, COUNT_OF(r.received));
    check_sound("q");
}

TEST(racing_threads_receive_each_message_once_and_in_order) {
    run_race(false);
}

TEST(racing_threads_that_refuse_messages_still_acknowledge_each_once) {
    run_race(true);
}

static bool drain_within(void *fifo, const void *data, size_t length) {
    size_t acknowledged;
    tandem_status status = tandem_fifo_drain(fifo, drain_within, fifo, 1, &acknowledged, 0);
    CHECK_EQ(status, read_message(data, length) == 127 ? TANDEM_BUSY : TANDEM_OK);
    CHECK_OK(offer_id(fifo, 1000, 8, TANDEM_NO_WAIT));
    return true;
}

TEST(the_128th_receive_at_once_is_busy_and_senders_go_on) {
    tandem_fifo *fifo = open_fifo("q", MIB);
    for (uint32_t id = 1; id <= 128; id++) {
        CHECK_OK(offer_id(fifo, id, 8, TANDEM_NO_WAIT));
    }
    size_t acknowledged;
    CHECK_OK(tandem_fifo_drain(fifo, drain_within, fifo, 1, &acknowledged, TANDEM_NO_WAIT));
    CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 128);
    tandem_fifo_close(fifo);
}
