/* The calls that inspect a FIFO: its size, its totals, and whether it is sound. */
#include "fifo/cells.h"
#include "fifo/holders.h"
#include "fifo/walk.h"
#include "queue/peers.h"

tandem_status fifo_measure(tandem_fifo *fifo, position *size) {
    fifo_check_liveness(fifo);
    wide_header seen;
    do {
        if (!read_list(fifo, &seen)) {
            return TANDEM_BAD_FILE;
        }
        *size =
            is_empty(&seen) ? (position){0, 0} : minus(end_of(fifo, &seen), start_of(fifo, &seen));
    } while (!is_current(fifo, &seen));
    bool is_possible = size->messages <= size->cells && size->cells <= fifo->geometry.cell_count;
    return is_possible ? TANDEM_OK : TANDEM_BAD_FILE;
}

/* A dead sender may have left its last push out of its total. */
static uint64_t sent_in(const tandem_fifo *fifo, const journal_slot *l) {
    uint32_t owner = read32(&l->owner);
    bool is_uncounted = owner != 0 && read32(&l->phase) == PUSHING &&
                        !is_owner_alive(fifo, owner) && read32(&l->phase) == PUSHING &&
                        took_effect(fifo, l);
    return read64(is_uncounted ? &l->next_total : &l->total);
}

/* The total changes only when a batch ends, and a stuck or dead receiver's batch has not ended. */
static uint64_t acknowledged_in(const journal_slot *l) {
    /* Acquire loads: while the total is unchanged, it does not yet include `acknowledged`. */
    uint64_t total = cpu_load64(&l->total, ACQUIRE);
    bool is_holding = cpu_load32(&l->phase, ACQUIRE) == HOLDING;
    uint32_t acknowledged = cpu_load32(&l->acknowledged, ACQUIRE);
    return is_holding && total == read64(&l->total) ? total + acknowledged : read64(&l->next_total);
}

tandem_status tandem_fifo_stat(tandem_fifo *fifo, tandem_queue_stats *stats) {
    position size;
    tandem_status status =
        queue_is_shut_down(&fifo->queue) ? TANDEM_CLOSED : fifo_measure(fifo, &size);
    if (status != TANDEM_OK) {
        return status;
    }
    position abandoned = measure_abandoned(fifo); /* after the list, so that none counts twice */
    queue_stat(&fifo->queue, stats);
    stats->peers += fifo->queue.access == READ_WRITE; /* this handle */
    stats->max_message_length = fifo->geometry.max_length;
    stats->messages = (uint64_t)size.messages + abandoned.messages;
    stats->bytes = ((uint64_t)size.cells + abandoned.cells) * CELL_BYTES;
    stats->received = read64(&fifo->file->received_in_borrowed);
    for (uint32_t i = SENDER_JOURNAL_SLOTS; i < JOURNAL_SLOTS; i++) {
        stats->received += acknowledged_in(&fifo->file->journal_slots[i]);
    }
    stats->sent = 0;
    for (uint32_t i = 0; i < SENDER_JOURNAL_SLOTS; i++) {
        stats->sent += sent_in(fifo, &fifo->file->journal_slots[i]);
    }
    return TANDEM_OK;
}

/* Each field is sound at every moment, so this holds for a journal slot in use too. */
static bool is_sound_journal_slot(const tandem_fifo *fifo, const journal_slot *l) {
    extent run;
    return read32(&l->owner) <= MAX_LIVENESS_LOCKS && read32(&l->phase) <= DISCARDING &&
           read32(&l->count) <= MAX_BATCH_MESSAGES &&
           read32(&l->acknowledged) <= MAX_BATCH_MESSAGES &&
           unpack_extent(fifo, read64(&l->run), &run) &&
           unpack_extent(fifo, read64(&l->next_run), &run);
}

const char *fifo_quick_check(tandem_fifo *fifo) {
    wide_header seen;
    if (!read_list(fifo, &seen)) {
        return "the ends of its list are corrupt";
    }
    for (uint32_t i = 0; i < JOURNAL_SLOTS; i++) {
        if (!is_sound_journal_slot(fifo, &fifo->file->journal_slots[i])) {
            return "its journal is corrupt";
        }
    }
    return NULL;
}

/* Adds the extent to `*cells`, and says whether it is marked as it should be. */
static bool count_used(const tandem_fifo *fifo, extent s, uint64_t *cells) {
    *cells += s.end - s.start;
    for (uint32_t cell = s.start; cell < s.end; cell++) {
        if (cpu_load8(&fifo->marks[cell]) != USED_MARK) {
            return false;
        }
    }
    return *cells <= fifo->geometry.cell_count;
}

static const char *verify_messages(tandem_fifo *fifo, const wide_header *seen, uint64_t *cells) {
    gap g = gap_in(fifo, seen);
    if (status_in(seen->control) == LIST_PUSHED && !is_cell(fifo, g.from)) {
        return "the last message is corrupt";
    }
    position expected = start_of(fifo, seen);
    for (uint32_t cell = seen->left;; cell = cell_after(fifo, cell, g)) {
        fragment f;
        if (!first_fragment(fifo, cell, &f) || !has_sound_fragments(fifo, f)) {
            return "a message has a corrupt link or length";
        }
        if (!same_position(position_of(node_at(fifo, cell)), expected)) {
            return "a message is corrupt or out of sequence";
        }
        expected = advanced(expected, length_of(&f));
        do {
            if (!count_used(fifo, f.cells, cells)) {
                return "its map of free space is corrupt under a message";
            }
        } while (f.bytes_after > 0 && next_fragment(fifo, &f));
        if (cell == seen->right) {
            return NULL;
        }
    }
}

/* A number that grows with every operation, or 0 while any is in progress. */
static uint64_t activity_of(const tandem_fifo *fifo) {
    cpu_fence(ACQUIRE); /* earlier loads must not move after this sample */
    uint64_t activity = 1 + cpu_load64(&fifo->file->header.control, ACQUIRE);
    for (const journal_slot *l = fifo->file->journal_slots;
         l < fifo->file->journal_slots + JOURNAL_SLOTS; l++) {
        /* Read the tags before and after the owner, or a whole send could fit between the loads. */
        uint64_t tags = cpu_load64(&l->tags, ACQUIRE);
        if (cpu_load32(&l->owner, ACQUIRE) != 0 || read64(&l->tags) != tags) {
            return 0;
        }
        activity += tags;
    }
    return activity;
}

/* Checks ACCOUNTED, while no journal slot has a chain. `cells` is what the list uses. */
static bool accounts_for_every_cell(const tandem_fifo *fifo, uint64_t cells) {
    for (uint32_t i = 0; i < SENDER_JOURNAL_SLOTS; i++) {
        extent run;
        if (!unpack_extent(fifo, read64(&fifo->file->journal_slots[i].run), &run) ||
            !count_used(fifo, run, &cells)) {
            return false;
        }
    }
    return cells == count_taken_cells(fifo);
}

/* A fault counts only if no peer can have caused it by working normally meanwhile. */
const char *fifo_verify(tandem_fifo *fifo) {
    uint64_t activity = activity_of(fifo);
    wide_header seen;
    if (!read_list(fifo, &seen)) {
        return fifo_quick_check(fifo);
    }
    uint64_t cells = 0;
    if (!is_empty(&seen)) {
        const char *fault = verify_messages(fifo, &seen, &cells);
        if (fault != NULL) {
            return is_current(fifo, &seen) ? fault : NULL;
        }
    }
    if (activity != 0 && !accounts_for_every_cell(fifo, cells) && activity == activity_of(fifo)) {
        return "its map of free space is corrupt";
    }
    return NULL;
}
