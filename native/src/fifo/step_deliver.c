/* What a drain does with a batch that it holds: hand it to a handler, or move a dead letter. */
#include <stdlib.h>

#include "fifo/dead_letters.h"
#include "fifo/failures.h"
#include "tandem/jobs.h"

/* A handler that is running on this thread. It may drain too. */
typedef struct running {
    const tandem_fifo *fifo;
    uint32_t failures;
    const struct running *outer;
} running;

static _Thread_local const running *innermost;

uint32_t tandem_fifo_attempt(const tandem_fifo *fifo) {
    const running *r = innermost;
    while (r != NULL && r->fifo != fifo) {
        r = r->outer;
    }
    return attempt_after(r != NULL ? r->failures : 0);
}

/* Joins a split message in the slot's scratch space, which grows to the largest such message. */
static tandem_status join_fragments(tandem_fifo *fifo, const journal_slot *l, fragment f,
                                    const void **data) {
    struct scratch *scratch = &fifo->scratch[journal_slot_number(fifo, l) - SENDER_JOURNAL_SLOTS];
    if (scratch->size < length_of(&f)) {
        void *larger = realloc(scratch->bytes, length_of(&f));
        if (larger == NULL) {
            return TANDEM_NO_SPACE;
        }
        *scratch = (struct scratch){larger, length_of(&f)};
    }
    *data = scratch->bytes;
    return copy_payload(fifo, f, scratch->bytes) ? TANDEM_OK : TANDEM_BAD_FILE;
}

ALWAYS_INLINE tandem_status read_message(tandem_fifo *fifo, const journal_slot *l, uint32_t cell,
                                         tandem_message *message) {
    fragment f;
    if (!first_fragment(fifo, cell, &f)) {
        return TANDEM_BAD_FILE;
    }
    *message = (tandem_message){f.bytes, length_of(&f)};
    return LIKELY(f.bytes_after == 0) ? TANDEM_OK : join_fragments(fifo, l, f, &message->data);
}

tandem_status fifo_hand_over(tandem_fifo *fifo, const batch *taken, tandem_handler handler,
                             void *context, size_t *acknowledged) {
    running now = {fifo, 0, innermost};
    innermost = &now;
    write32(&taken->journal_slot->holder, own_holder());
    tandem_status status = TANDEM_OK;
    uint32_t cell = taken->first;
    for (uint32_t i = 0; i < taken->count; i++) {
        tandem_message message;
        status = read_message(fifo, taken->journal_slot, cell, &message);
        if (UNLIKELY(status != TANDEM_OK)) {
            break;
        }
        now.failures = failures_of(fifo, node_at(fifo, cell));
        if (!handler(context, message.data, message.length)) {
            status = TANDEM_REJECTED;
            break;
        }
        set_acknowledged(taken->journal_slot, i + 1);
        ++*acknowledged;
        cell = read32(&node_at(fifo, cell)->next);
    }
    innermost = now.outer;
    return status;
}

/* Sends the slot's first unacknowledged message to the dead letters, and acknowledges it. */
static tandem_status move_first(tandem_fifo *fifo, journal_slot *l) {
    uint32_t acknowledged = read32(&l->acknowledged);
    tandem_message message;
    tandem_status status = read_message(fifo, l, cell_in_chain(fifo, l, acknowledged), &message);
    if (status == TANDEM_OK) {
        status = post_dead_letter(&fifo->queue, message);
    }
    if (status == TANDEM_OK) {
        forget_handler(l); /* first, or a kill would blame the next message */
        set_acknowledged(l, acknowledged + 1);
    }
    return status;
}

bool fifo_holds_dead_letter(const tandem_fifo *fifo, const batch *taken) {
    return is_dead_letter(&fifo->queue.dead_letters,
                          failures_of(fifo, node_at(fifo, taken->first)));
}

tandem_status fifo_move_and_release(tandem_fifo *fifo, journal_slot *l) {
    tandem_status status = move_first(fifo, l);
    tandem_status released = fifo_release(fifo, l);
    return released != TANDEM_OK ? released : status;
}

tandem_status fifo_fail_and_release(tandem_fifo *fifo, journal_slot *l) {
    tandem_status status = TANDEM_OK;
    if (index_in_hand(l) == read32(&l->acknowledged) &&
        is_dead_letter(&fifo->queue.dead_letters, attempt_in_hand(fifo, l))) {
        status = move_first(fifo, l);
    }
    tandem_status released = fifo_release_blaming(fifo, l);
    return released != TANDEM_OK ? released : status;
}
