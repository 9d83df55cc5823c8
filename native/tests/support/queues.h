/* Short ways to use queues in tests, which fail the test if anything is amiss. */
#ifndef TANDEM_TEST_QUEUES_H
#define TANDEM_TEST_QUEUES_H

#include <stdio.h>
#include <stdlib.h>

#include "support/check.h"
#include "support/messages.h"
#include "tandem/atomic.h"
#include "tandem/fifo.h"
#include "tandem/ring.h"

enum {
    LONGEST_TEST_MESSAGE = 16384
};

#define MILLIS(count) ((count)*INT64_C(1000000))

static inline void need_fifos(void) {
    if (!tandem_cpu_has(TANDEM_CPU_ATOMIC128)) {
        not_applicable("a FIFO needs a 128-bit CAS");
    }
}

static inline void check_explained(tandem_status status, const tandem_error *error) {
    if (status != TANDEM_OK) {
        check_failed(__FILE__, __LINE__, error->message);
    }
}

static inline tandem_fifo *open_fifo(const char *name, uint64_t capacity) {
    need_fifos();
    tandem_fifo *fifo = NULL;
    tandem_error error;
    check_explained(tandem_fifo_open(name, &(tandem_queue_options){capacity, 0, 0}, &fifo, &error),
                    &error);
    return fifo;
}

static inline tandem_ring *open_ring(const char *name, tandem_ring_role role, uint64_t capacity) {
    if (!tandem_cpu_has(TANDEM_CPU_ATOMIC64)) {
        not_applicable("a ring needs 64-bit atomics");
    }
    tandem_ring *ring = NULL;
    tandem_error error;
    check_explained(
        tandem_ring_open(name, role, &(tandem_queue_options){capacity, 0, 0}, &ring, &error),
        &error);
    return ring;
}

static inline void check_sound(const char *name) {
    tandem_error error;
    check_explained(tandem_queue_check(name, 0, &error), &error);
}

static inline tandem_queue_stats stats_of(const char *name) {
    tandem_queue_stats stats;
    tandem_error error;
    check_explained(tandem_queue_stat(name, 0, &stats, &error), &error);
    return stats;
}

static inline tandem_status offer_id(tandem_fifo *fifo, uint32_t id, size_t length,
                                     int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    write_message(message, id, length);
    return tandem_fifo_offer(fifo, message, length, timeout_ns);
}

static inline tandem_status ring_offer_id(tandem_ring *ring, uint32_t id, size_t length,
                                          int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    write_message(message, id, length);
    return tandem_ring_offer(ring, message, length, timeout_ns);
}

#define NO_ID (TORN - 1)

static inline uint32_t id_polled(tandem_status status, const char *message, size_t length) {
    if (status == TANDEM_EMPTY) {
        return NO_ID;
    }
    CHECK_OK(status);
    uint32_t id = read_message(message, length);
    CHECK(id != TORN);
    return id;
}

static inline uint32_t poll_id(tandem_fifo *fifo, int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    size_t length = 0;
    tandem_status status = tandem_fifo_poll(fifo, message, sizeof message, &length, timeout_ns);
    return id_polled(status, message, length);
}

static inline uint32_t ring_poll_id(tandem_ring *ring, int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    size_t length = 0;
    tandem_status status = tandem_ring_poll(ring, message, sizeof message, &length, timeout_ns);
    return id_polled(status, message, length);
}

/* A handler's context: it expects consecutive ids, and refuses one of them. */
typedef struct sequence {
    uint32_t next;
    uint32_t refused;
} sequence;

static inline bool expect_next(void *context, const void *data, size_t length) {
    sequence *s = context;
    CHECK_EQ(read_message(data, length), s->next);
    if (s->next == s->refused) {
        return false;
    }
    s->next++;
    return true;
}

#endif
