/* The messages that a peek has copied. A peek blocks no sender or receiver, so whatever it reads
 * may be in the middle of being overwritten. A copy is kept only once it has been proved whole. */
#ifndef TANDEM_QUEUE_SAMPLE_H
#define TANDEM_QUEUE_SAMPLE_H

#include "queue/record.h"

/* It starts as zeros, but for `wanted`. */
typedef struct sample {
    size_t wanted; /* how many more messages */
    char *bytes;   /* length:8 | payload, padded to 8, for each */
    size_t used;
    size_t size;
} sample;

/* Where the next message is to be copied, or NULL if there is no memory. */
char *sample_make_room(sample *s, uint32_t length);
void sample_keep(sample *s, uint32_t length);

/* Calls `attempt`, which returns TANDEM_MISMATCH if the queue moved on while it was copying. Its
 * copies are then dropped and it is retried, but only a limited number of times, so a busy queue
 * may yield a short sample. */
tandem_status sample_take(sample *s, tandem_status (*attempt)(void *source, sample *s),
                          void *source);

/* Records to copy from. */
typedef struct record_source {
    records records;
    uint64_t tail;
    /* Whether what has been read so far, from this cursor to the tail, was as it had been sent. */
    bool (*is_intact)(const struct record_source *source, uint64_t cursor);
} record_source;

/* Copies the records from `*cursor`, and moves it, until its count of messages is `end`. */
tandem_status sample_records(sample *s, const record_source *source, uint64_t *cursor,
                             uint32_t end);

void sample_hand_over(const sample *s, tandem_handler handler, void *context);
void sample_free(sample *s);

#endif
