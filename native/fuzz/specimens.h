/* Valid queue files for the fuzzer to damage: what a kill would leave at each test point of a
 * FIFO's, a ring's and a topic's work. They are the same in every run. */
#ifndef TANDEM_SPECIMENS_H
#define TANDEM_SPECIMENS_H

#include "queue/format.h"

typedef struct word {
    uint32_t index;
    uint32_t value;
} word;

/* A file is mostly zeros, so only its other words are kept. */
typedef struct specimen {
    size_t file_bytes;
    word *words;
    size_t word_count;
    size_t target_count; /* the first words, which are worth damaging */
} specimen;

void collect_specimens(void);
/* Any number picks one. */
const specimen *specimen_of(tandem_queue_kind kind, uint32_t number);

void fix_checksum(identity *id);

#endif
