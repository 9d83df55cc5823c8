/* A BOUNDED send: one message at the back, in cells that the journal slot has reserved already. */
#ifndef TANDEM_FIFO_FAST_PUSH_H
#define TANDEM_FIFO_FAST_PUSH_H

#include "fifo/cells.h"
#include "fifo/fast_path.h"

/* Fills a payload of `length` bytes. It is a constant wherever it is passed, so it is inlined. */
typedef void payload_writer(void *payload, const void *source, size_t length);

ALWAYS_INLINE tandem_status push_fast(tandem_fifo *fifo, journal_slot *l, chain *c) {
    for (int tries = 0; tries < FAST_PATH_TRIES; tries++) {
        wide_header seen = read_list_unchecked(fifo);
        if (UNLIKELY(!is_plausible(fifo, &seen))) {
            break;
        }
        tandem_status status = try_push(fifo, l, &seen, c, PUSH_BACK);
        if (LIKELY(status != TANDEM_MISMATCH)) {
            return status;
        }
        if (has_busy_contender(fifo, &seen)) {
            return CONTENDED;
        }
    }
    return DECLINED;
}

ALWAYS_INLINE tandem_status send_fast(tandem_fifo *fifo, journal_slot *l, payload_writer *write,
                                      const void *source, uint32_t length) {
    uint32_t cells = cells_for(length);
    extent run;
    if (UNLIKELY(!unpack_extent(fifo, read64(&l->run), &run) || run.end - run.start < cells)) {
        return DECLINED;
    }
    chain c = {.first = run.start, .last = run.start, .amount = {1, cells}};
    run.start += cells;
    node *n = node_at(fifo, c.first);
    prefetch_after(n);
    write(n + 1, source, length);
    write_node(n, issue_tags(fifo, l, 1), run.start, length, c.start);
    uint64_t next_total = journal_push(l, &c, pack_extent(run));

    /* The journal slot's run keeps the cells until they are in the list, which ACCOUNTED allows
     * during PUSHING. So a push that fails needs no undoing. */
    tandem_status status = push_fast(fifo, l, &c);
    if (LIKELY(status == TANDEM_OK)) {
        TEST_POINT("send.pushed");
        write64(&l->run, pack_extent(run));
        write64(&l->total, next_total);
    }
    enter_phase(l, IDLE);
    return status;
}

/* `length` is at most FAST_PATH_BYTES, and the FIFO's limit. After TANDEM_OK the caller must call
 * fifo_wake_receivers. */
ALWAYS_INLINE tandem_status offer_fast(tandem_fifo *fifo, payload_writer *write, const void *source,
                                       uint32_t length) {
    journal_slot *l = UNLIKELY(queue_is_shut_down(&fifo->queue))
                          ? NULL
                          : enter_journal_slot(fifo, 0, SENDER_JOURNAL_SLOTS);
    if (UNLIKELY(l == NULL)) {
        return DECLINED;
    }
    TEST_POINT("send.entered");
    tandem_status status = send_fast(fifo, l, write, source, length);
    TEST_POINT("send.leaving");
    leave_journal_slot(l);
    return UNLIKELY(status == TANDEM_FULL) && is_liveness_check_due(fifo) ? DECLINED : status;
}

#endif
