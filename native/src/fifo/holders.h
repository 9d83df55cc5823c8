/* The batches that receivers hold, as any handle can read them from their journal slots. */
#ifndef TANDEM_FIFO_HOLDERS_H
#define TANDEM_FIFO_HOLDERS_H

#include "fifo/message.h"

/* Call this before the pop, so that a slot with a batch never names an earlier owner's process. */
ALWAYS_INLINE void record_process_id(const tandem_fifo *fifo, journal_slot *l) {
    write64(&l->taker, (uint64_t)queue_process_id(&fifo->queue) << 32);
}

typedef struct held_batch {
    const journal_slot *journal_slot;
    uint32_t owner;
    uint32_t phase;
    uint64_t intent;
    uint32_t first;
    uint32_t count;
    uint32_t acknowledged; /* less than `count` */
    uint32_t process_id;
    bool is_alive;
} held_batch;

/* Asks the kernel whether the owner's liveness lock is held. */
bool is_owner_alive(const tandem_fifo *fifo, uint32_t owner);

/* False if the journal slot has no unacknowledged message. */
bool read_batch(const tandem_fifo *fifo, const journal_slot *l, held_batch *b);

/* If true, what has been read of the batch's unacknowledged messages is valid. */
bool is_still_held(const tandem_fifo *fifo, const held_batch *b);

/* What dead receivers hold, which will return to the list. */
position measure_abandoned(const tandem_fifo *fifo);

#endif
