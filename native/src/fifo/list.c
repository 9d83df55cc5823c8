#include "fifo/list.h"

bool took_effect(const tandem_fifo *fifo, const journal_slot *l) {
    uint64_t intent = read64(&l->intent);
    /* Read the header first, with acquire: if the intent is no longer there, the slot that replaced
     * it has already recorded it in `witnessed`. */
    if (intent == 0 || cpu_load64(&fifo->file->header.control, ACQUIRE) == intent) {
        return intent != 0;
    }
    for (uint32_t witness = 0; witness < JOURNAL_SLOTS; witness++) {
        if (read64(&fifo->file->journal_slots[witness].witnessed[journal_slot_number(fifo, l)]) ==
            intent) {
            return true;
        }
    }
    return false;
}

/* A helper may stall before its CAS until the cell holds another node, or payload. The CAS then
 * fails, since it compares the FRESH_TAG, and the link has been repaired since it was read. It
 * could succeed wrongly only on a partly copied payload that has put the expected link there, and
 * has not yet overwritten the old tag. */
bool repair_link(tandem_fifo *fifo, wide_header seen) {
    const node *right = node_at(fifo, seen.right);
    uint32_t old_end = read32(&right->after);
    uint32_t pushed = read32(&right->batch_first);
    if (!is_cell(fifo, old_end)) {
        return !is_current(fifo, &seen);
    }
    node *n = node_at(fifo, old_end);
    uint64_t tag = read64(&n->tag);
    uint32_t guess = read32(&n->next);
    uint32_t length = read32(&n->length);
    if (is_current(fifo, &seen) && guess != pushed) {
        TEST_POINT("list.before_repair");
        cpu_pair expected = {tag, join_halves(guess, length)};
        /* Acquire and release: our walk and header CAS follow the repair, whoever makes it. */
        cpu_cas128(n, &expected, (cpu_pair){tag, join_halves(pushed, length)}, ACQ_REL);
    }
    return true;
}

bool renumber(tandem_fifo *fifo, uint32_t cell, uint32_t count, position start) {
    for (uint32_t i = 0; i < count; i++) {
        if (!is_cell(fifo, cell)) {
            return false;
        }
        node *n = node_at(fifo, cell);
        set_position(n, start);
        start = advanced(start, read32(&n->length));
        cell = read32(&n->next);
    }
    return true;
}
