#include "exercise.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fifo/fifo.h"
#include "guarded_file.h"
#include "tandem/ring.h"

enum {
    CALLS = 8,
    MORE_THAN_ANY_SPECIMEN_HOLDS = 20000
};

static const tandem_queue_options EXISTING = {.flags = TANDEM_MUST_EXIST};
static const size_t LENGTHS[] = {0, 100, 1500, 5000};
static char payload[MAX_BATCH_BYTES];
static bool must_succeed;

/* Not CHECK: libFuzzer saves the input on an abort, and not on _exit. */
static void require(bool condition, const char *complaint) {
    if (!condition) {
        (void)fprintf(stderr, "%s\n", complaint);
        abort();
    }
}

static bool succeeded(tandem_status status) {
    require(!must_succeed || status != TANDEM_BAD_FILE, "an intact file was called corrupt");
    return status == TANDEM_OK;
}

/* Reads every byte, so that a length or an address beyond the file is noticed. */
static bool accept_some(void *remaining, const void *data, size_t length) {
    require(length <= sizeof payload, "a message is longer than its queue");
    memcpy(payload, data, length);
    return (*(size_t *)remaining)-- > 0;
}

static void require_an_end(size_t finished) {
    require(finished < MORE_THAN_ANY_SPECIMEN_HOLDS, "the messages never end");
}

/* Buffers are on the heap and of the exact size, where AddressSanitizer knows their bounds. */
static void poll_into(tandem_fifo *fifo, tandem_ring *ring, size_t size) {
    char *buffer = malloc(size + 1);
    size_t length;
    if (succeeded(fifo != NULL ? tandem_fifo_poll(fifo, buffer + 1, size, &length, 0)
                               : tandem_ring_poll(ring, buffer + 1, size, &length, 0))) {
        require(length <= size, "a polled message is longer than its buffer");
    }
    free(buffer);
}

static void receive_as_java_does(tandem_fifo *fifo, uint32_t finished) {
    char *buffer = malloc(MAX_BATCH_BYTES);
    batch taken;
    size_t first_length;
    if (succeeded(fifo_take_copies(fifo, 4, buffer, MAX_BATCH_BYTES, &taken, &first_length))) {
        taken.lane->finished = finished < taken.count ? finished : taken.count;
        succeeded(fifo_release(fifo, taken.lane));
    }
    free(buffer);
}

static void call_fifo(tandem_fifo *fifo, uint32_t call) {
    size_t variant = call % 4;
    size_t length = LENGTHS[variant];
    const tandem_message messages[] = {{payload, 40}, {payload, length}, {payload, 8}};
    size_t count;
    uint64_t discarded;
    if (call < 4) {
        poll_into(fifo, NULL, length);
    } else if (call < 7) {
        succeeded(tandem_fifo_drain(fifo, accept_some, &variant, 5, &count, 0));
    } else if (call == 7) {
        succeeded(tandem_fifo_clear(fifo, &discarded));
    } else if (call < 12) {
        succeeded(tandem_fifo_offer(fifo, payload, length, 0));
    } else if (call == 12) {
        receive_as_java_does(fifo, 2);
    } else if (call == 13) {
        succeeded(tandem_fifo_offer_first(fifo, payload, length, 0));
    } else {
        succeeded(tandem_fifo_offer_batch(fifo, messages, 3, &count, 0));
    }
}

static void exercise_fifo(uint32_t calls) {
    tandem_fifo *fifo;
    tandem_error error;
    if (!succeeded(tandem_fifo_open(QUEUE, &EXISTING, &fifo, &error))) {
        return;
    }
    for (int i = 0; i < CALLS; i++, calls /= 16) {
        call_fifo(fifo, calls % 16);
    }
    size_t finished;
    succeeded(tandem_fifo_drain(fifo, accept_some, &(size_t){SIZE_MAX},
                                MORE_THAN_ANY_SPECIMEN_HOLDS, &finished, 0));
    require_an_end(finished);
    tandem_fifo_close(fifo);
}

static void call_ring(tandem_ring *sender, tandem_ring *receiver, uint32_t call) {
    size_t variant = call % 4;
    size_t length = tandem_ring_max_message_length(sender) * variant / 3;
    size_t finished;
    if (call < 4) {
        poll_into(NULL, receiver, length);
    } else if (call < 8) {
        succeeded(tandem_ring_drain(receiver, accept_some, &variant, 5, &finished, 0));
    } else if (length <= sizeof payload) {
        succeeded(tandem_ring_offer(sender, payload, length, 0));
    }
}

static void exercise_ring(uint32_t calls) {
    tandem_ring *sender = NULL;
    tandem_ring *receiver = NULL;
    tandem_error error;
    if (succeeded(tandem_ring_open(QUEUE, TANDEM_SENDER, &EXISTING, &sender, &error)) &&
        succeeded(tandem_ring_open(QUEUE, TANDEM_RECEIVER, &EXISTING, &receiver, &error))) {
        for (int i = 0; i < CALLS; i++, calls /= 16) {
            call_ring(sender, receiver, calls % 16);
        }
        size_t finished;
        succeeded(tandem_ring_drain(receiver, accept_some, &(size_t){SIZE_MAX},
                                    MORE_THAN_ANY_SPECIMEN_HOLDS, &finished, 0));
        require_an_end(finished);
    }
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

void exercise(bool is_ring, uint32_t calls, bool is_intact) {
    must_succeed = is_intact;
    tandem_error error;
    tandem_queue_stats stats;
    succeeded(tandem_queue_check(QUEUE, 0, &error));
    succeeded(tandem_queue_stat(QUEUE, 0, &stats, &error));
    (is_ring ? exercise_ring : exercise_fifo)(calls);
    succeeded(tandem_queue_check(QUEUE, 0, &error));
}
