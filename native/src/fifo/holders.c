#include "fifo/holders.h"

#include "fifo/list.h"
#include "queue/peers.h"

bool is_owner_alive(const tandem_fifo *fifo, uint32_t owner) {
    return owner == fifo->owner || liveness_is_locked_by_other(&fifo->queue, owner - 1);
}

bool fifo_has_dead_peer(const tandem_fifo *fifo) {
    for (uint32_t i = 0; i < JOURNAL_SLOTS; i++) {
        uint32_t owner = read32(&fifo->file->journal_slots[i].owner);
        if (owner != 0 && !is_owner_alive(fifo, owner)) {
            return true;
        }
    }
    return false;
}

static bool has_chain(const tandem_fifo *fifo, const held_batch *b) {
    if (b->phase == POPPING || b->phase == RETURNING) {
        return took_effect(fifo, b->journal_slot) == (b->phase == POPPING);
    }
    return b->phase == HOLDING;
}

/* Each pop has an intent of its own, and a batch ends by a change of phase, or by a return that
 * takes effect. A recoverer's return may have the same intent as the one that the dead owner
 * left. */
bool is_still_held(const tandem_fifo *fifo, const held_batch *b) {
    cpu_fence(ACQUIRE); /* the loads of the batch come first */
    bool is_held = has_chain(fifo, b);
    cpu_fence(ACQUIRE); /* so that the result applies to the intent that is read next */
    return is_held && read64(&b->journal_slot->intent) == b->intent &&
           read32(&b->journal_slot->phase) == b->phase &&
           read32(&b->journal_slot->owner) == b->owner;
}

bool read_batch(const tandem_fifo *fifo, const journal_slot *l, held_batch *b) {
    /* Acquire loads, so that the other fields are read between these and is_still_held. */
    *b = (held_batch){.journal_slot = l, .owner = cpu_load32(&l->owner, ACQUIRE)};
    b->intent = cpu_load64(&l->intent, ACQUIRE);
    b->phase = cpu_load32(&l->phase, ACQUIRE);
    b->first = read32(&l->first);
    b->count = read32(&l->count);
    b->acknowledged = read32(&l->acknowledged);
    b->process_id = (uint32_t)(read64(&l->taker) >> 32);
    if (b->owner == 0 || b->acknowledged >= b->count || b->count > MAX_BATCH_MESSAGES ||
        !is_still_held(fifo, b)) {
        return false;
    }
    TEST_POINT("holders.read");
    b->is_alive = is_owner_alive(fifo, b->owner);
    /* An owner that has released its batch and closed meanwhile has not died. */
    return b->is_alive || is_still_held(fifo, b);
}

static position add_unacknowledged(const tandem_fifo *fifo, const held_batch *b, position sum) {
    uint32_t cell = follow_links(fifo, b->first, b->acknowledged);
    fragment f;
    for (uint32_t i = b->acknowledged; i < b->count && first_fragment(fifo, cell, &f); i++) {
        sum = advanced(sum, length_of(&f));
        cell = read32(&node_at(fifo, cell)->next);
    }
    return sum;
}

position measure_abandoned(const tandem_fifo *fifo) {
    position sum = {0, 0};
    for (uint32_t i = 0; i < JOURNAL_SLOTS; i++) {
        held_batch b;
        if (read_batch(fifo, &fifo->file->journal_slots[i], &b) && !b.is_alive) {
            position larger = add_unacknowledged(fifo, &b, sum);
            sum = is_still_held(fifo, &b) ? larger : sum;
        }
    }
    return sum;
}

void fifo_find_holders(const tandem_fifo *fifo, holder_visitor visit, void *context) {
    for (uint32_t i = 0; i < JOURNAL_SLOTS; i++) {
        held_batch b;
        if (read_batch(fifo, &fifo->file->journal_slots[i], &b)) {
            visit(context,
                  &(tandem_holder_stats){"", b.count - b.acknowledged, b.process_id, b.is_alive});
        }
    }
}
