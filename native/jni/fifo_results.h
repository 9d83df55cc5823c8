/* How the results of NativeFifos are packed. */
#ifndef TANDEM_FIFO_RESULTS_H
#define TANDEM_FIFO_RESULTS_H

#include "fifo/fifo.h"
#include "glue.h"

/* A result is `number:56 | status:8`. */
static inline jlong outcome(tandem_status status, uint64_t number) {
    return (jlong)(number << 8 | status);
}

/* Where in the file a batch's acknowledged messages are counted. */
static inline uint64_t counter_of(const tandem_fifo *fifo, const journal_slot *l) {
    return (uint64_t)((const char *)&l->acknowledged - (const char *)fifo->file);
}

static inline journal_slot *journal_slot_of(jlong handle, jint counter) {
    const tandem_fifo *fifo = pointer_at(handle);
    return (journal_slot *)((char *)fifo->file + counter - offsetof(journal_slot, acknowledged));
}

/* The number is `counter:32 | more waiting:1 | has failures:1 | messages:14`. */
static inline jlong taken_outcome(const tandem_fifo *fifo, const batch *taken) {
    return outcome(TANDEM_OK, counter_of(fifo, taken->journal_slot) << 16 |
                                  (uint64_t)taken->more_waiting << 15 |
                                  (uint64_t)taken->has_failures << 14 | taken->count);
}

/* The number is `counter of a held message:24 | length:32`. */
static inline jlong polled(const tandem_fifo *fifo, tandem_status status, const journal_slot *l,
                           size_t length) {
    uint64_t counter = status == POLL_IS_HELD ? counter_of(fifo, l) : 0;
    return outcome(status, counter << 32 | length);
}

#endif
