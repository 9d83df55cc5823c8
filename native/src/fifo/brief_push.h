/* A BRIEF send: one message at the back, in cells that the lane has reserved already. */
#ifndef TANDEM_FIFO_BRIEF_PUSH_H
#define TANDEM_FIFO_BRIEF_PUSH_H

#include "fifo/brief.h"
#include "fifo/cells.h"

/* Fills a payload of `length` bytes. It is a constant wherever it is passed, so it is inlined. */
typedef void payload_writer(void *payload, const void *source, size_t length);

ALWAYS_INLINE tandem_status push_briefly(tandem_fifo *fifo, lane *l, chain *c) {
    for (int tries = 0; tries < BRIEF_TRIES; tries++) {
        wide_header seen = glimpse_list(fifo);
        if (UNLIKELY(!is_plausible(fifo, &seen))) {
            break;
        }
        tandem_status status = try_push(fifo, l, &seen, c, PUSH_BACK);
        if (LIKELY(status != TANDEM_MISMATCH)) {
            return status;
        }
        if (has_busy_rival(fifo, &seen)) {
            return OUTRUN;
        }
    }
    return DECLINED;
}

ALWAYS_INLINE tandem_status send_briefly(tandem_fifo *fifo, lane *l, payload_writer *write,
                                         const void *source, uint32_t length) {
    uint32_t cells = cells_for(length);
    stretch run;
    if (UNLIKELY(!unpack_stretch(fifo, read64(&l->run), &run) || run.end - run.start < cells)) {
        return DECLINED;
    }
    chain c = {.first = run.start, .last = run.start, .extent = {1, cells}};
    run.start += cells;
    node *n = node_at(fifo, c.first);
    prefetch_after(n);
    write(n + 1, source, length);
    write_node(n, issue_tags(fifo, l, 1), run.start, length, c.start);
    uint64_t next_total = journal_push(l, &c, pack_stretch(run));

    /* The lane's run keeps the cells until they are in the list, which ACCOUNTED allows during
     * PUSHING. So a push that fails needs no undoing. */
    tandem_status status = push_briefly(fifo, l, &c);
    if (LIKELY(status == TANDEM_OK)) {
        TEST_POINT("send.pushed");
        write64(&l->run, pack_stretch(run));
        write64(&l->total, next_total);
    }
    enter_phase(l, IDLE);
    return status;
}

/* `length` is at most BRIEF_BYTES, and the FIFO's limit. After TANDEM_OK the caller owes
 * fifo_wake_receivers. */
ALWAYS_INLINE tandem_status offer_briefly(tandem_fifo *fifo, payload_writer *write,
                                          const void *source, uint32_t length) {
    lane *l = UNLIKELY(queue_is_shut_down(&fifo->queue)) ? NULL : enter_lane(fifo, 0, SENDER_LANES);
    if (UNLIKELY(l == NULL)) {
        return DECLINED;
    }
    TEST_POINT("send.entered");
    tandem_status status = send_briefly(fifo, l, write, source, length);
    TEST_POINT("send.leaving");
    leave_lane(l);
    return UNLIKELY(status == TANDEM_FULL) && is_patrol_due(fifo) ? DECLINED : status;
}

#endif
