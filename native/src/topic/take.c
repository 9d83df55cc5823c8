/* The receiver's side of a topic, for a group's member and for a watcher. */
#include "queue/copy.h"
#include "topic/topic.h"

/* One call of drain. */
typedef struct delivery {
    tandem_handler handler;
    void *context;
    size_t limit;
    size_t acknowledged;
    bool is_poll; /* its handler only copies, so a refusal is no failure of the message */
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
            cpu_store64(in_hand, s->cursor | 1, RELAXED); /* TRIED */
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

static uint64_t *own_hold(const tandem_topic *topic) {
    return &own_slot(topic)->hold;
}

/* Release, for HANDLED_FIRST: the reads of the batch are done before a sender can overwrite it. */
static void shrink_hold(tandem_topic *topic, uint32_t ring, uint64_t hold) {
    cpu_store64(own_hold(topic), hold, RELEASE);
    TEST_POINT("topic.hold_shrunk");
    event_count *room = &topic->file->rings[ring].room_event_count;
    if (UNLIKELY(has_waiters_after_store(room))) {
        event_count_notify_sole(room);
    }
}

static void hold_rest(tandem_topic *topic, uint32_t ring, const span *rest) {
    shrink_hold(topic, ring, rest->messages > 0 ? hold_of(ring, rest->cursor, rest->messages) : 0);
}

static bool is_dead_letter_at(const tandem_topic *topic, uint64_t cursor) {
    return is_dead_letter(&topic->queue.dead_letters, failures_at(topic, cursor));
}

/* Acknowledges the first message by sending it to the dead letters. */
static tandem_status move_first(tandem_topic *topic, span *held) {
    tandem_status status = post_first_held(topic);
    if (status == TANDEM_OK) {
        status = skip_records((span){held->records, held->cursor, 1}, &held->cursor);
        held->messages--;
    }
    return status;
}

static tandem_status try_first(tandem_topic *topic, span *held, delivery *d) {
    delivery one = {d->handler, d->context, 1, 0, false};
    count_delivery(topic, held->cursor);
    tandem_status status = hand_over(held, &one, NULL);
    topic->member.failures = 0;
    d->acknowledged += one.acknowledged;
    return status;
}

/* Delivers one message at a time, for TRIED. The hold shrinks after each, so the message being
 * handled is always its first. */
static tandem_status hand_over_tracked(tandem_topic *topic, uint32_t ring, span *held,
                                       delivery *d) {
    while (held->messages > 0 && d->acknowledged < d->limit) {
        tandem_status status = is_dead_letter_at(topic, held->cursor) ? move_first(topic, held)
                                                                      : try_first(topic, held, d);
        /* If the message cannot be moved now, the next drain tries again and reports the error. */
        if (status == TANDEM_OK ||
            (status == TANDEM_REJECTED && is_dead_letter_at(topic, held->cursor) &&
             move_first(topic, held) == TANDEM_OK)) {
            hold_rest(topic, ring, held);
            compiler_barrier(); /* a kill must not leave the message held with its count cleared */
            cpu_store64(&own_slot(topic)->delivery_count, 0, RELAXED);
        }
        if (status != TANDEM_OK) {
            return status;
        }
    }
    return TANDEM_OK;
}

static tandem_status deliver_held(tandem_topic *topic, uint32_t ring, span held, uint64_t tail,
                                  delivery *d, bool is_orphan) {
    tandem_status status;
    if (d->is_poll) {
        status = hand_over(&held, d, NULL);
    } else if (UNLIKELY(is_orphan || topic->queue.dead_letters.attempts != 0)) {
        status = hand_over_tracked(topic, ring, &held, d);
    } else {
        uint64_t *in_hand = &own_slot(topic)->in_hand;
        uint64_t from = held.cursor;
        status = hand_over(&held, d, in_hand);
        take_over_lines(held.records, from, held.cursor, tail);
        if (LIKELY(status != TANDEM_REJECTED)) {
            cpu_store64(in_hand, 0, RELAXED);
        }
    }
    hold_rest(topic, ring, &held);
    if (held.messages > 0) {
        return_batch(topic);
    }
    return status;
}

/* Tries once to take up to `batch->messages` from the cursor. Returns TANDEM_MISMATCH if a
 * contender took them first. */
static tandem_status try_to_take(tandem_topic *topic, uint32_t ring, uint64_t tail, span *batch) {
    uint64_t *cursor = &topic->file->cursors[entry_in(topic->member.generation)][ring];
    TEST_POINT("topic.cursor_read");
    cpu_store64(own_hold(topic), hold_of(ring, batch->cursor, 0), SEQ_CST);
    TEST_POINT("topic.position_held");
    if (cpu_load64(cursor, SEQ_CST) != batch->cursor) { /* HELD */
        return TANDEM_MISMATCH;
    }
    uint64_t end = tail;
    uint32_t waiting = messages_in(tail) - messages_in(batch->cursor);
    batch->messages = waiting < batch->messages ? waiting : batch->messages;
    if (waiting == 0 || !are_in_order(topic->capacity, batch->cursor, tail) ||
        (batch->messages < waiting && skip_records(*batch, &end) != TANDEM_OK)) {
        return TANDEM_BAD_FILE;
    }
    /* The batch is recorded first, for COVERED. The CAS below releases this store. */
    cpu_store64(own_hold(topic), hold_of(ring, batch->cursor, batch->messages), RELAXED);
    TEST_POINT("topic.batch_noted");
    bool is_taken = cpu_cas64(cursor, &(uint64_t){batch->cursor}, end, SEQ_CST);
    TEST_POINT("topic.cursor_moved");
    return is_taken ? TANDEM_OK : TANDEM_MISMATCH;
}

/* It stops at a batch that is not full, rather than chase the sender. */
static tandem_status drain_ring(tandem_topic *topic, uint32_t ring, delivery *d) {
    uint32_t row = entry_in(topic->member.generation);
    while (d->acknowledged < d->limit) {
        span batch = {.cursor = cursor_at(topic, row, ring),
                      .messages = within_limit(d, MAX_BATCH)};
        uint64_t tail = tail_at(topic, ring);
        if (tail == batch.cursor) {
            break;
        }
        tandem_status status = records_of(topic, ring, &batch.records);
        if (status == TANDEM_OK) {
            status = try_to_take(topic, ring, tail, &batch);
        }
        if (status == TANDEM_OK) {
            status = deliver_held(topic, ring, batch, tail, d, false);
        } else {
            shrink_hold(topic, ring, 0);
        }
        if (status != TANDEM_MISMATCH && (status != TANDEM_OK || batch.messages < MAX_BATCH)) {
            return status;
        }
    }
    return TANDEM_OK;
}

static bool is_liveness_check_due(const tandem_topic *topic) {
    const member_state *m = &topic->member;
    return m->must_check_liveness ||
           m->changes != cpu_load64(&topic->file->counters.changes, ACQUIRE) ||
           (m->has_contenders && coarse_now_ns() >= m->next_liveness_check_ns);
}

static tandem_status drain_orphans(tandem_topic *topic, delivery *d) {
    tandem_status status;
    do {
        status = liveness_check(topic);
        uint64_t hold = cpu_load64(own_hold(topic), RELAXED);
        span held;
        if (status == TANDEM_OK && hold != 0 &&
            (status = read_hold(topic, hold, &held)) == TANDEM_OK) {
            status = deliver_held(topic, ring_held(hold), held, held.cursor, d, true);
        }
    } while (status == TANDEM_OK && topic->member.must_check_liveness &&
             d->acknowledged < d->limit);
    return status;
}

static tandem_status drain_group(tandem_topic *topic, delivery *d) {
    tandem_status status = is_liveness_check_due(topic) ? drain_orphans(topic, d) : TANDEM_OK;
    uint32_t rings = rings_used(topic);
    for (uint32_t left = rings; left > 0 && status == TANDEM_OK && d->acknowledged < d->limit;
         left--) {
        uint32_t ring = topic->next_ring;
        topic->next_ring = ring_after(ring, rings);
        status = drain_ring(topic, ring, d);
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
    delivery d = {handler, context, limit, 0, handler == copy_out};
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
