/* stream send|receive topic|ring FILE: one end of a stream of 32-byte messages, through the C API.
 * Word i of a message is its sequence number plus i, and the receiver checks every word. */
#include <string.h>

#include "slices.h"
#include "tandem/ring.h"
#include "tandem/topic.h"

enum {
    WORDS = 4,
    BYTES = WORDS * sizeof(uint64_t),
    RECEIVE_LIMIT = 256,
    CALLS_PER_CLOCK_READ = 64
};

static tandem_topic *topic;
static tandem_ring *ring;
static uint64_t received;

static _Noreturn void send_forever(void) {
    for (uint64_t sequence = 0;;) {
        void *room;
        tandem_status status = topic != NULL
                                   ? tandem_topic_claim(topic, BYTES, &room, TANDEM_NO_WAIT)
                                   : tandem_ring_claim(ring, BYTES, &room, TANDEM_NO_WAIT);
        if (status == TANDEM_FULL) {
            rest(FULL_NS);
            continue;
        }
        require(status == TANDEM_OK, "a claim failed");
        uint64_t *words = room;
        for (uint64_t i = 0; i < WORDS; i++) {
            words[i] = sequence + i;
        }
        sequence++;
        status =
            topic != NULL ? tandem_topic_commit(topic, BYTES) : tandem_ring_commit(ring, BYTES);
        require(status == TANDEM_OK, "a commit failed");
    }
}

static bool check(void *context, const void *data, size_t length) {
    const uint64_t *words = data;
    uint64_t sequence = (*(uint64_t *)context)++;
    return length == BYTES && words[0] == sequence &&
           words[1] + words[2] + words[3] == 3 * sequence + 6;
}

static void receive_some(void) {
    size_t count;
    tandem_status status =
        topic != NULL
            ? tandem_topic_drain(topic, check, &received, RECEIVE_LIMIT, &count, TANDEM_NO_WAIT)
            : tandem_ring_drain(ring, check, &received, RECEIVE_LIMIT, &count, TANDEM_NO_WAIT);
    require(status == TANDEM_OK || status == TANDEM_EMPTY, "a message is torn or out of order");
    if (count < RECEIVE_LIMIT) {
        rest(CAUGHT_UP_NS);
    }
}

static double receive_for(int64_t nanos) {
    uint64_t first = received;
    int64_t start = now_ns();
    do {
        for (int call = 0; call < CALLS_PER_CLOCK_READ; call++) {
            receive_some();
        }
    } while (now_ns() - start < nanos);
    return (double)(received - first) * 1e3 / (double)(now_ns() - start);
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: stream send|receive topic|ring FILE");
    bool sends = strcmp(argv[1], "send") == 0;
    tandem_queue_options options = {.flags = TANDEM_PATH};
    tandem_error error;
    tandem_status status;
    if (strcmp(argv[2], "ring") == 0) {
        status = tandem_ring_open(argv[3], sends ? TANDEM_SENDER : TANDEM_RECEIVER, &options, &ring,
                                  &error);
    } else if (sends) {
        status = tandem_topic_open_sender(argv[3], &options, &topic, &error);
    } else {
        status = tandem_topic_open_receiver(argv[3], "group", &options, &topic, &error);
    }
    require(status == TANDEM_OK, error.message);
    await_start();
    if (sends) {
        send_forever();
    }
    serve_slices(receive_for);
}
