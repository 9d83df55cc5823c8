/* The sender's side of a topic. */
#include "queue/copy.h"
#include "topic/topic.h"

static bool fits_before(const sender_state *s, uint32_t end, uint32_t bytes) {
    return bytes <= end - bytes_in(s->tail);
}

static tandem_status await_room(tandem_topic *topic, uint32_t bytes, int64_t timeout_ns) {
    sender_state *s = &topic->sender;
    waiter w = waiter_for(&topic->queue, ROOM_EVENT, timeout_ns);
    do {
        tandem_status status = find_room(topic, s->ring, s->tail, &s->room_end);
        if (status != TANDEM_OK || fits_before(s, s->room_end, bytes)) {
            end_wait(&w, true);
            return status;
        }
        if (queue_is_shut_down(&topic->queue)) {
            return TANDEM_CLOSED;
        }
    } while (keep_waiting(&w));
    end_wait(&w, false);
    return TANDEM_FULL;
}

/* Tells the watchers that these bytes are about to be written, and some more, so that announcements
 * are rare. */
static void announce(tandem_topic *topic, uint32_t bytes) {
    sender_state *s = &topic->sender;
    ring_state *state = &topic->file->rings[s->ring];
    uint32_t wanted = bytes + topic->capacity / ANNOUNCEMENTS_PER_LAP;
    s->announced_end =
        fits_before(s, s->room_end, wanted) ? bytes_in(s->tail) + wanted : s->room_end;
    if (topic_overwrites(topic)) { /* a release, so that no peek finds it ahead of the tail */
        uint64_t part = (uint64_t)offset_of(s->records, s->tail) * CHECKPOINTS / topic->capacity;
        cpu_store64(&state->checkpoints[part], s->tail, RELEASE);
    }
    /* These are release stores, since read_checkpoint loads them in the opposite order. */
    cpu_store64(&state->checkpoint, s->tail, RELEASE);
    TEST_POINT("topic.checkpoint_set");
    uint64_t sent = cpu_load64(&state->sent_by_checkpoint, RELAXED);
    cpu_store64(&state->sent_by_checkpoint, widen_count(sent, messages_in(s->tail)), RELEASE);
    uint64_t reach = cpu_load64(&state->reach, RELAXED);
    int32_t further = (int32_t)(s->announced_end - (uint32_t)reach);
    if (further > 0) {
        cpu_store64(&state->reach, reach + (uint32_t)further, RELEASE);
    }
    cpu_fence(RELEASE); /* ANNOUNCED: the payload's stores stay after this one */
    TEST_POINT("topic.announced");
}

static tandem_status make_room(tandem_topic *topic, uint32_t bytes, int64_t timeout_ns) {
    tandem_status status = fits_before(&topic->sender, topic->sender.room_end, bytes)
                               ? TANDEM_OK
                               : await_room(topic, bytes, timeout_ns);
    if (status == TANDEM_OK) {
        announce(topic, bytes);
    }
    return status;
}

ALWAYS_INLINE tandem_status claim(tandem_topic *topic, size_t length, void **data,
                                  int64_t timeout_ns) {
    tandem_status status = topic_admit(topic, true);
    if (UNLIKELY(status != TANDEM_OK || length > longest_message(topic->capacity))) {
        return status != TANDEM_OK ? status : TANDEM_TOO_LARGE;
    }
    const sender_state *s = &topic->sender;
    uint32_t skipped = bytes_to_skip(s->records, s->tail, (uint32_t)length);
    uint32_t bytes = skipped + record_bytes((uint32_t)length);
    if (UNLIKELY(!fits_before(s, s->announced_end, bytes))) {
        status = make_room(topic, bytes, timeout_ns);
    }
    *data = record_at(s->records, moved(s->tail, 0, skipped)) + 1;
    return status;
}

/* The headers are stored relaxed, since the release store of the tail publishes them
 * (TAIL_LAST). */
ALWAYS_INLINE void commit(tandem_topic *topic, uint32_t claimed, uint32_t length) {
    sender_state *s = &topic->sender;
    uint64_t start = moved(s->tail, 0, bytes_to_skip(s->records, s->tail, claimed));
    if (UNLIKELY(start != s->tail)) {
        cpu_store64(record_at(s->records, s->tail), header_at(s->tail, WRAP), RELAXED);
    }
    cpu_store64(record_at(s->records, start), header_at(start, length), RELAXED);
    s->tail = moved(start, 1, record_bytes(length));
    TEST_POINT("topic.written");
    cpu_store64(&topic->file->rings[s->ring].tail, s->tail, RELEASE);
    TEST_POINT("topic.sent");
    if (UNLIKELY(has_waiters_after_store(event_count_in_head(&topic->queue, MESSAGES_EVENT)))) {
        wake_receivers(topic, false);
    }
}

tandem_status tandem_topic_offer(tandem_topic *topic, const void *data, size_t length,
                                 int64_t timeout_ns) {
    if (UNLIKELY(data == NULL && length > 0)) {
        return TANDEM_INVALID;
    }
    void *payload;
    tandem_status status = claim(topic, length, &payload, timeout_ns);
    if (LIKELY(status == TANDEM_OK)) {
        copy_bytes(payload, data, length);
        commit(topic, (uint32_t)length, (uint32_t)length);
    }
    return status;
}

tandem_status tandem_topic_claim(tandem_topic *topic, size_t length, void **data,
                                 int64_t timeout_ns) {
    void *payload;
    tandem_status status = claim(topic, length, &payload, timeout_ns);
    if (LIKELY(status == TANDEM_OK)) {
        *data = payload;
        topic->in_call = true;
        topic->sender.claimed = (uint32_t)length;
    }
    return status;
}

tandem_status tandem_topic_commit(tandem_topic *topic, size_t length) {
    if (UNLIKELY(topic->role != TOPIC_SENDER || !topic->in_call ||
                 length > topic->sender.claimed)) {
        return TANDEM_INVALID;
    }
    topic->in_call = false;
    if (UNLIKELY(queue_is_shut_down(&topic->queue))) {
        return TANDEM_CLOSED;
    }
    commit(topic, topic->sender.claimed, (uint32_t)length);
    return TANDEM_OK;
}

void tandem_topic_abort(tandem_topic *topic) {
    if (topic->role == TOPIC_SENDER) {
        topic->in_call = false;
    }
}
