/* The batches that receivers hold, as an onlooker finds them in their lanes. */
#ifndef TANDEM_FIFO_HOLDERS_H
#define TANDEM_FIFO_HOLDERS_H

#include "fifo/message.h"

/* A lane's `taker` is | process id:32 | count of the swing that took the chain:32 |. Version 0.1.0
 * leaves the word alone, and the count then shows that it is about some earlier chain. */
ALWAYS_INLINE uint64_t signature_of(uint32_t process_id, uint64_t intent) {
    return (uint64_t)process_id << 32 | (uint32_t)(intent >> COUNT_SHIFT);
}

ALWAYS_INLINE void sign_batch(const tandem_fifo *fifo, lane *l) {
    write64(&l->taker, signature_of(queue_process_id(&fifo->queue), read64(&l->intent)));
}

typedef struct held_batch {
    const lane *lane;
    uint32_t owner;
    uint32_t phase;
    uint64_t intent;
    uint32_t first;
    uint32_t count;
    uint32_t finished; /* less than `count` */
    uint32_t process_id;
    bool is_alive;
} held_batch;

/* It asks the kernel. */
bool is_owner_alive(const tandem_fifo *fifo, uint32_t owner);

/* False if the lane has no unfinished message. */
bool read_batch(const tandem_fifo *fifo, const lane *l, held_batch *b);

/* If so, what has been read of the batch's unfinished messages stands. */
bool is_still_held(const tandem_fifo *fifo, const held_batch *b);

/* What dead receivers hold, which will return to the list. */
position measure_abandoned(const tandem_fifo *fifo);

#endif
