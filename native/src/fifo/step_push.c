/* The step beneath every send: write messages into a slot's cells, journal them, and push them. */
#include "fifo/cells.h"
#include "fifo/list.h"

/* A send that is being prepared. Until it is journalled, the journal slot's own run is untouched
 * and all new cells carry its mark, so a kill here leaves nothing to undo but the marks. */
typedef struct draft {
    journal_slot *journal_slot;
    extent run;
    bool has_reserved;
    chain chain;
} draft;

static extent reserve_more(tandem_fifo *fifo, draft *d, uint32_t needed) {
    uint32_t wanted = needed > fifo->geometry.run_cells ? needed : fifo->geometry.run_cells;
    d->has_reserved = true;
    extent more = reserve_cells(fifo, mark_of(fifo, d->journal_slot), wanted);
    TEST_POINT("send.reserved");
    return more;
}

static uint32_t cells_for_bytes(size_t bytes) {
    return (uint32_t)((bytes + CELL_BYTES - 1) / CELL_BYTES);
}

ALWAYS_INLINE void copy_in(void *cells, const tandem_message *message, size_t offset,
                           size_t count) {
    if (LIKELY(message->data != NULL)) {
        copy_bytes(cells, (const char *)message->data + offset, count);
    } else if (count > 0) {
        const foreign_array *array = (const foreign_array *)message;
        array->copy(array, offset, cells, count);
    }
}

/* Writes a payload that starts in the run, and goes on in `more` and then in any free cells. */
static bool write_split(tandem_fifo *fifo, draft *d, extent more, const tandem_message *message,
                        uint32_t length) {
    uint32_t written = 0;
    for (size_t offset = sizeof(node);; offset = 0) {
        fragment_header *header = (fragment_header *)(cell_at(fifo, d->run.start) + offset);
        uint32_t needed = cells_for_bytes(offset + sizeof *header + length);
        uint32_t available = d->run.end - d->run.start;
        if (needed <= available) {
            *header = (fragment_header){needed, 0};
            copy_in(header + 1, message, written, length);
            d->run.start += needed;
            return true;
        }
        if (offset == 0) {
            more = reserve_more(fifo, d, needed - available + 1);
        }
        if (more.start == more.end) {
            return false;
        }
        uint32_t here = available * CELL_BYTES - (uint32_t)(offset + sizeof *header);
        *header = (fragment_header){available, more.start};
        copy_in(header + 1, message, written, here);
        written += here;
        length -= here;
        d->run = more;
    }
}

/* Lengthens the run to `needed` cells if it can. Otherwise `*more` is the next extent, if any. */
static bool extend_run(tandem_fifo *fifo, draft *d, uint32_t needed, extent *more) {
    while (d->run.end - d->run.start < needed) {
        *more = reserve_more(fifo, d, needed - (d->run.end - d->run.start));
        if (more->start == more->end) {
            return false;
        }
        if (d->run.start == d->run.end) {
            d->run = *more;
        } else if (more->start == d->run.end) {
            d->run.end = more->end;
        } else {
            return false;
        }
    }
    return true;
}

/* Writes a payload and returns its cell, or 0 if cells ran out. May add SPLIT to `*length`. */
ALWAYS_INLINE uint32_t write_payload(tandem_fifo *fifo, draft *d, const tandem_message *message,
                                     uint32_t *length) {
    uint32_t needed = cells_for(*length);
    extent more;
    if (LIKELY(d->run.end - d->run.start >= needed) || extend_run(fifo, d, needed, &more)) {
        uint32_t cell = d->run.start;
        d->run.start += needed;
        prefetch_after(node_at(fifo, cell));
        copy_in(node_at(fifo, cell) + 1, message, 0, *length);
        return cell;
    }
    uint32_t cell = d->run.start;
    if (more.start == more.end || !write_split(fifo, d, more, message, *length)) {
        return 0;
    }
    *length |= SPLIT;
    return cell;
}

ALWAYS_INLINE bool write_chain(tandem_fifo *fifo, draft *d, const tandem_message *messages,
                               uint32_t count) {
    uint64_t tag = issue_tags(fifo, d->journal_slot, count);
    position at = d->chain.start;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t length = (uint32_t)messages[i].length;
        uint32_t cell = write_payload(fifo, d, &messages[i], &length);
        if (UNLIKELY(cell == 0)) {
            return false;
        }
        write_node(node_at(fifo, cell), tag + i, d->run.start, length, at);
        at = advanced(at, length);
        if (i == 0) {
            d->chain.first = cell;
        } else {
            write32(&node_at(fifo, d->chain.last)->next, cell);
        }
        d->chain.last = cell;
    }
    d->chain.amount = minus(at, d->chain.start);
    return true;
}

/* A kill can fall between any two of these stores, so their order matters (JOURNALLED). */
ALWAYS_INLINE tandem_status publish(tandem_fifo *fifo, draft *d, push_kind kind) {
    journal_slot *l = d->journal_slot;
    uint64_t next_total = journal_push(l, &d->chain, pack_extent(d->run));

    /* Not before PUSHING. An IDLE journal slot's recovery keeps its run and frees what has its
     * mark, so the cells cut from the old run would leak, and the new run would be free
     * (ACCOUNTED). */
    write64(&l->run, pack_extent(d->run));
    if (UNLIKELY(d->has_reserved)) {
        /* Not before PUSHING, or nothing would lead a recoverer to these cells. Not after the push,
         * when a receiver may have freed them and another sender taken them (MARKED). */
        extent whole;
        mark_messages(fifo, d->chain.first, d->chain.amount.messages, USED_MARK, &whole);
        mark_cells(fifo, d->run, USED_MARK);
    }
    tandem_status status = push_chain(fifo, l, &d->chain, kind);
    if (UNLIKELY(status != TANDEM_OK)) {
        fifo_discard_unsent(fifo, l);
        return status;
    }
    TEST_POINT("send.pushed");
    /* Before IDLE, or a kill would lose it. It is a copy, so a recoverer may repeat it. */
    write64(&l->total, next_total);
    enter_phase(l, IDLE);
    return TANDEM_OK;
}

/* Cuts `*count` down to the messages that fit now, and guesses at their position. */
static tandem_status admit(tandem_fifo *fifo, const tandem_message *messages, uint32_t *count,
                           position *start) {
    for (;;) {
        wide_header seen;
        if (!read_list(fifo, &seen)) {
            return TANDEM_BAD_FILE;
        }
        uint64_t used = 0;
        if (!is_empty(&seen)) {
            *start = end_of(fifo, &seen);
            used = minus(*start, start_of(fifo, &seen)).cells;
        }
        uint64_t batch_limit = used + MAX_BATCH_BYTES / CELL_BYTES;
        uint32_t fitting = 0;
        while (fitting < *count && used < batch_limit) {
            used += cells_for((uint32_t)messages[fitting].length);
            if (used > fifo->geometry.capacity_cells && !(fitting == 0 && is_empty(&seen))) {
                break;
            }
            fitting++;
        }
        if (fitting > 0) {
            *count = fitting;
            return TANDEM_OK;
        }
        if (is_current(fifo, &seen)) {
            return TANDEM_FULL;
        }
    }
}

ALWAYS_INLINE tandem_status send_in_journal_slot(tandem_fifo *fifo, journal_slot *l,
                                                 const tandem_message *messages, uint32_t *count,
                                                 push_kind kind) {
    draft d = {.journal_slot = l};
    if (!unpack_extent(fifo, read64(&l->run), &d.run)) {
        return TANDEM_BAD_FILE;
    }
    /* The push itself checks for room, so a message that is cheap to write skips this check. */
    if (*count > 1 || cells_for((uint32_t)messages[0].length) > d.run.end - d.run.start) {
        tandem_status status = admit(fifo, messages, count, &d.chain.start);
        if (status != TANDEM_OK) {
            return status;
        }
    }
    if (UNLIKELY(!write_chain(fifo, &d, messages, *count))) {
        replace_marks(fifo, mark_of(fifo, l), FREE_MARK);
        return OUT_OF_CELLS;
    }
    return publish(fifo, &d, kind);
}

static tandem_status send_one(tandem_fifo *fifo, journal_slot *l, const tandem_message *message,
                              push_kind kind) {
    uint32_t count = 1;
    return send_in_journal_slot(fifo, l, message, &count, kind);
}

static tandem_status send_several(tandem_fifo *fifo, journal_slot *l,
                                  const tandem_message *messages, uint32_t *count) {
    tandem_status status = send_in_journal_slot(fifo, l, messages, count, PUSH_BACK);
    if (status == TANDEM_FULL || status == OUT_OF_CELLS) {
        /* Another sender may have taken only some of the room. */
        *count = 1;
        return send_one(fifo, l, messages, PUSH_BACK);
    }
    return status;
}

tandem_status fifo_try_offer(tandem_fifo *fifo, const tandem_message *messages, size_t count,
                             bool at_front, size_t *sent) {
    if (UNLIKELY(queue_is_shut_down(&fifo->queue))) {
        return TANDEM_CLOSED;
    }
    tandem_status status = TANDEM_BUSY;
    uint32_t taken = count < MAX_BATCH_MESSAGES ? (uint32_t)count : MAX_BATCH_MESSAGES;
    journal_slot *l = enter_journal_slot(fifo, 0, SENDER_JOURNAL_SLOTS);
    if (LIKELY(l != NULL)) {
        TEST_POINT("send.entered");
        status = count == 1 ? send_one(fifo, l, messages, at_front ? PUSH_FRONT : PUSH_BACK)
                            : send_several(fifo, l, messages, &taken);
        TEST_POINT("send.leaving");
        leave_journal_slot(l);
    }
    if (LIKELY(status == TANDEM_OK)) {
        *sent = taken;
        fifo_wake_receivers(fifo, taken);
    } else {
        fifo_check_liveness(fifo); /* dead peers may hold the journal slots or the cells */
    }
    return status;
}

uint32_t fifo_room(const tandem_fifo *fifo) {
    wide_header seen;
    uint32_t used;
    do {
        if (!read_list(fifo, &seen) || is_empty(&seen)) {
            return ANY_ROOM;
        }
        used = minus(end_of(fifo, &seen), start_of(fifo, &seen)).cells;
    } while (!is_current(fifo, &seen));
    return used < fifo->geometry.capacity_cells ? fifo->geometry.capacity_cells - used : 0;
}
