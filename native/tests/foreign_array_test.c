/* The FIFO's calls for Java, whose arrays are copied in pieces and may not exist yet. */
#include <string.h>

#include "fifo/fifo.h"
#include "support/queues.h"

enum {
    LONGEST = 30000
};

static unsigned char sent[LONGEST];
static unsigned char received[LONGEST];
static unsigned later_pieces;

static void copy_from_sent(const foreign_array *array, size_t offset, void *cells, size_t count) {
    CHECK(offset + count <= array->message.length);
    later_pieces += offset > 0;
    memcpy(cells, sent + offset, count);
}

static void copy_to_received(const foreign_array *array, size_t offset, void *cells, size_t count) {
    CHECK(offset + count <= array->message.length);
    memcpy(received + offset, cells, count);
}

static void offer_sent(tandem_fifo *fifo, size_t length) {
    foreign_array source = {{NULL, length}, copy_from_sent};
    size_t count;
    CHECK_OK(fifo_try_offer(fifo, &source.message, 1, false, &count));
}

static tandem_status poll_received(tandem_fifo *fifo, size_t size, batch *taken) {
    size_t length;
    return fifo_poll_foreign(fifo, &(foreign_array){{NULL, size}, copy_to_received}, taken,
                             &length);
}

TEST(a_foreign_array_passes_whole_however_it_is_split) {
    tandem_fifo *fifo = open_fifo("q", LONGEST);
    uint64_t seed = 1;
    for (size_t i = 0; i < LONGEST; i++) {
        sent[i] = (unsigned char)next_random(&seed);
    }
    for (int round = 0; round < 200; round++) {
        size_t length = next_random(&seed) % LONGEST;
        memset(received, 0, length);
        offer_sent(fifo, length);
        batch taken;
        CHECK_OK(poll_received(fifo, length, &taken));
        CHECK(memcmp(sent, received, length) == 0);
    }
    CHECK(later_pieces > 0);
    tandem_fifo_close(fifo);
}

TEST(a_message_with_no_array_ready_is_held_and_can_go_back) {
    tandem_fifo *fifo = open_fifo("q", LONGEST);
    offer_sent(fifo, 100);
    offer_sent(fifo, 7);
    batch taken;
    size_t length;
    CHECK_EQ(poll_received(fifo, 99, &taken), TANDEM_TOO_LARGE);
    CHECK_EQ(poll_received(fifo, 101, &taken), POLL_IS_HELD);
    CHECK_OK(fifo_release(fifo, taken.journal_slot));
    CHECK_EQ(fifo_poll_staged(fifo, received, LONGEST, 7, &taken, &length), POLL_IS_HELD);
    CHECK_OK(fifo_release(fifo, taken.journal_slot));
    CHECK_OK(fifo_poll_staged(fifo, received, LONGEST, 100, &taken, &length));
    CHECK(stats_of("q").messages == 1 && stats_of("q").received == 1);
    tandem_fifo_close(fifo);
}
