/* The sender's side of a topic. */
#include "queue/copy.h"
#include "topic/topic.h"

ALWAYS_INLINE bool is_announced(const sender_state *s, uint32_t bytes) {
    return bytes <= s->announced_end - bytes_in(s->tail);
}

static tandem_status await_room(tandem_topic *topic, uint32_t bytes, int64_t timeout_ns) {
    waiter w = waiter_for(&topic->queue, ROOM_EVENT, timeout_ns);
    do {
        tandem_status status = announce_room(topic, bytes);
        if (status != TANDEM_OK || is_announced(&topic->sender, bytes)) {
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

ALWAYS_INLINE tandem_status claim(tandem_topic *topic, size_t length, void **data,
                                  int64_t timeout_ns) {
    tandem_status status = topic_admit(topic, true);
    if (UNLIKELY(status != TANDEM_OK || length > longest_message(topic->capacity))) {
        return status != TANDEM_OK ? status : TANDEM_TOO_LARGE;
    }
    const sender_state *s = &topic->sender;
    uint32_t skipped = bytes_to_skip(s->records, s->tail, (uint32_t)length);
    uint32_t bytes = skipped + record_bytes((uint32_t)length);
    if (UNLIKELY(!is_announced(s, bytes))) {
        status = await_room(topic, bytes, timeout_ns);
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
    if (UNLIKELY(has_waiters_after_store(s->waiters_flag))) {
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
