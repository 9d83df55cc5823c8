/* Taking a journal slot, and writing to it.
 *
 * Only program order matters in a slot, since a recoverer gets the liveness lock only after the
 * kernel has made the dead writer's last store visible. While the writer lives, others read only
 * what a header CAS has released (`witnessed`), or fields that depend on no other
 * (call_inspect.c). */
#ifndef TANDEM_FIFO_JOURNAL_SLOT_H
#define TANDEM_FIFO_JOURNAL_SLOT_H

#include <pthread.h>

#include "fifo/fifo.h"

ALWAYS_INLINE uint32_t journal_slot_number(const tandem_fifo *fifo, const journal_slot *l) {
    return (uint32_t)(l - fifo->file->journal_slots);
}

ALWAYS_INLINE uint8_t mark_of(const tandem_fifo *fifo, const journal_slot *l) {
    return (uint8_t)(JOURNAL_SLOT_MARK + journal_slot_number(fifo, l));
}

/* Takes one of `count` journal slots, or returns NULL. A thread starts at the same one every time,
 * so that the journal slot, and a sender's cells, stay in its cache. */
ALWAYS_INLINE journal_slot *enter_journal_slot(const tandem_fifo *fifo, uint32_t first,
                                               uint32_t count) {
    uint64_t hash = ((uint64_t)pthread_self() + fifo->owner) * UINT64_C(0x9e3779b97f4a7c15);
    uint32_t index = (uint32_t)((hash >> 32) * count >> 32);
    for (uint32_t tried = 0; tried < count; tried++) {
        journal_slot *l = &fifo->file->journal_slots[first + index];
        uint32_t nobody = 0;
        /* Acquire, to see the journal as the last owner left it. */
        if (LIKELY(cpu_load32(&l->owner, RELAXED) == nobody &&
                   cpu_cas32(&l->owner, &nobody, fifo->owner, ACQUIRE))) {
            return l;
        }
        index = index + 1 < count ? index + 1 : 0;
    }
    return NULL;
}

ALWAYS_INLINE void leave_journal_slot(journal_slot *l) {
    cpu_store32(&l->owner, 0, RELEASE);
}

ALWAYS_INLINE uint32_t read32(const uint32_t *field) {
    return cpu_load32(field, RELAXED);
}

ALWAYS_INLINE uint64_t read64(const uint64_t *field) {
    return cpu_load64(field, RELAXED);
}

ALWAYS_INLINE void write32(uint32_t *field, uint32_t value) {
    cpu_store32(field, value, RELAXED);
}

ALWAYS_INLINE void write64(uint64_t *field, uint64_t value) {
    cpu_store64(field, value, RELAXED);
}

/* JOURNALLED: everything before this is done before the phase says so, and nothing after it is. */
ALWAYS_INLINE void enter_phase(journal_slot *l, journal_slot_phase phase) {
    compiler_barrier();
    write32(&l->phase, phase);
    compiler_barrier();
}

ALWAYS_INLINE void set_acknowledged(journal_slot *l, uint32_t count) {
    compiler_barrier(); /* HANDLED_FIRST */
    write32(&l->acknowledged, count);
    TEST_POINT("receive.acknowledged");
}

/* Enters PUSHING, after all that its recovery reads (JOURNALLED). Returns the total that the
 * journal slot has if the push takes effect. */
ALWAYS_INLINE uint64_t journal_push(journal_slot *l, const chain *c, uint64_t next_run) {
    uint64_t next_total = read64(&l->total) + c->amount.messages;
    write32(&l->first, c->first);
    write32(&l->count, c->amount.messages);
    /* The last send's intent did take effect, so if it were left there, this chain would be
     * mistaken for one that was sent (WITNESSED). */
    write64(&l->intent, 0);
    write64(&l->next_run, next_run);
    TEST_POINT("send.written");
    write64(&l->next_total, next_total);
    enter_phase(l, PUSHING);
    TEST_POINT("send.journalled");
    return next_total;
}

/* Call this after giving the acknowledged messages the slot's mark, and before freeing them
 * (MARKED). */
ALWAYS_INLINE void end_discarding(journal_slot *l) {
    TEST_POINT("complete.marked");
    write64(&l->total, read64(&l->next_total));
    enter_phase(l, IDLE);
    TEST_POINT("complete.freeing");
}

/* Returns the first of `count` consecutive tags, for FRESH_TAG. */
ALWAYS_INLINE uint64_t issue_tags(const tandem_fifo *fifo, journal_slot *l, uint32_t count) {
    uint64_t issued = read64(&l->tags);
    write64(&l->tags, issued + count);
    return fifo->queue.identity.salt + ((uint64_t)journal_slot_number(fifo, l) << 56) + issued;
}

#endif
