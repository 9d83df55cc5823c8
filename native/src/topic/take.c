/* The receiver's side of a topic, for a group's member and for a watcher. */
#include "queue/copy.h"
#include "topic/topic.h"

/* One call of drain. */
typedef struct delivery {
    tandem_handler handler;
    void *context;
    size_t limit;
    size_t acknowledged;
    batch_mode mode;
} delivery;

static uint32_t within_limit(const delivery *d, uint32_t messages) {
    return d->limit - d->acknowledged < messages ? (uint32_t)(d->limit - d->acknowledged)
                                                 : messages;
}

/* Delivers messages, and leaves the unacknowledged ones in `s`. The tail was loaded with acquire,
 * so the headers can be loaded relaxed. `in_hand` is where to record each delivery, or NULL. */
ALWAYS_INLINE tandem_status hand_over(span *s, delivery *d, uint64_t *in_hand) {
    for (uint32_t left = within_limit(d, s->messages); left > 0; left--) {
        uint64_t after = s->cursor;
        tandem_message message;
        if (UNLIKELY(read_record(s->records, &after, &message, RELAXED) != TANDEM_OK)) {
            return TANDEM_BAD_FILE;
        }
        if (in_hand != NULL) {
            cpu_store64(in_hand, s->cursor, RELEASE); /* TRIED, and HANDLED_FIRST */
            compiler_barrier();
        }
        if (!d->handler(d->context, message.data, message.length)) {
            return TANDEM_REJECTED;
        }
        TEST_POINT("topic.handled");
        s->cursor = after;
        s->messages--;
        d->acknowledged++;
    }
    return TANDEM_OK;
}

/* Sets `*has_more` if it leaves messages that it saw in the ring. */
static tandem_status drain_batch(tandem_topic *topic, uint32_t ring, delivery *d, bool *has_more) {
    batch_in_hand b = {.span.messages = within_limit(d, MAX_BATCH), .ring = ring, .mode = d->mode};
    tandem_status status = can_acquire(topic, ring) ? acquire_batch(topic, &b) : TANDEM_EMPTY;
    if (status != TANDEM_OK) {
        *has_more = true;
        return status == TANDEM_EMPTY ? TANDEM_OK : status;
    }
    uint64_t from = b.span.cursor;
    status = hand_over(&b.span, d, &own_slot(topic)->in_hand);
    take_over_lines(b.span.records, from, b.span.cursor, b.tail);
    *has_more |= b.span.cursor != b.tail;
    /* The next drain finds a dead letter that could not be moved, and reports it. */
    release_batch(topic, ring, b.span.cursor, status == TANDEM_REJECTED && d->mode != POLLED);
    return status;
}

/* A round takes one batch from each ring. The drain ends with a round that has caught up, rather
 * than chase the senders. */
static tandem_status drain_group(tandem_topic *topic, delivery *d) {
    tandem_status status = TANDEM_OK;
    for (bool has_more = true; has_more;) {
        size_t before = d->acknowledged;
        has_more = false;
        uint32_t rings = rings_used(topic);
        for (uint32_t left = rings; left > 0; left--) {
            uint32_t ring = topic->next_ring;
            topic->next_ring = ring_after(ring, rings);
            if (reads_ring(topic, ring) &&
                cursor_at(topic, own_entry(topic), ring) != tail_at(topic, ring)) {
                status = drain_batch(topic, ring, d, &has_more);
            }
            if (status != TANDEM_OK || d->acknowledged == d->limit) {
                return status;
            }
        }
        has_more &= d->acknowledged > before;
    }
    return status;
}

static tandem_status drain_copies(tandem_topic *topic, delivery *d) {
    span *copy = &topic->watcher.copy;
    tandem_status status = TANDEM_OK;
    while (status == TANDEM_OK && d->acknowledged < d->limit) {
        status = copy->messages > 0 ? hand_over(copy, d, NULL) : copy_new_messages(topic);
    }
    return status == TANDEM_EMPTY ? TANDEM_OK : status;
}

static tandem_status try_to_drain(tandem_topic *topic, delivery *d) {
    back_off_before_poll(&topic->queue.poll_backoff);
    topic->in_call = true;
    tandem_status status = (topic->role == TOPIC_MEMBER ? drain_group : drain_copies)(topic, d);
    topic->in_call = false;
    queue_note_taken(&topic->queue, (uint32_t)d->acknowledged, d->acknowledged < d->limit);
    if (d->acknowledged > 0) {
        return status == TANDEM_REJECTED ? status : TANDEM_OK; /* an error recurs in a later call */
    }
    if (status != TANDEM_OK) {
        return status;
    }
    return queue_is_shut_down(&topic->queue) ? TANDEM_CLOSED : TANDEM_EMPTY;
}

tandem_status tandem_topic_drain(tandem_topic *topic, tandem_handler handler, void *context,
                                 size_t limit, size_t *acknowledged, int64_t timeout_ns) {
    delivery d = {handler, context, limit, 0, handler == copy_out ? POLLED : RECORDED};
    tandem_status status = handler != NULL ? topic_admit(topic, false) : TANDEM_INVALID;
    if (status == TANDEM_OK && limit > 0) {
        waiter w = waiter_for(&topic->queue, MESSAGES_EVENT, timeout_ns);
        do {
            status = try_to_drain(topic, &d);
        } while (status == TANDEM_EMPTY && keep_waiting(&w));
        end_wait(&w, d.acknowledged > 0);
    }
    *acknowledged = d.acknowledged;
    return status;
}

tandem_status tandem_topic_poll(tandem_topic *topic, void *buffer, size_t size, size_t *length,
                                int64_t timeout_ns) {
    destination d = {buffer, size, 0};
    size_t acknowledged;
    tandem_status status = tandem_topic_drain(topic, copy_out, &d, 1, &acknowledged, timeout_ns);
    *length = d.length;
    return status == TANDEM_REJECTED ? TANDEM_TOO_LARGE : status;
}
