/* Copying a topic's oldest messages, ring by ring. Each copy is validated as a watcher's is
 * (ANNOUNCED). */
#include "topic/topic.h"

typedef struct ring_source {
    record_source source; /* first, so that is_unlapped can find the rest */
    tandem_topic *topic;
    uint32_t ring;
    full_cursor tail;
} ring_source;

static bool is_unlapped(const record_source *source, uint64_t cursor) {
    const ring_source *r = (const ring_source *)source;
    return !is_lapped(r->topic, r->ring, widen_behind(r->tail, cursor));
}

static tandem_status copy_ring(void *source, sample *s) {
    ring_source *r = source;
    const tandem_topic *topic = r->topic;
    uint64_t tail_before = tail_at(topic, r->ring);
    bool unused;
    uint64_t cursor = topic_overwrites(topic)
                          ? cursor_of(oldest_intact(topic, r->ring, topic->capacity))
                          : oldest_cursor(topic, r->ring, &unused);
    TEST_POINT("peek.start_chosen");
    r->tail = read_tail(topic, r->ring);
    r->source.tail = cursor_of(r->tail);
    if (!are_in_order(topic->capacity, cursor, r->source.tail)) {
        return r->source.tail == tail_before ? TANDEM_BAD_FILE : TANDEM_MISMATCH;
    }
    return sample_records(s, &r->source, &cursor, messages_in(r->source.tail));
}

tandem_status topic_sample(tandem_topic *topic, sample *s) {
    tandem_status status = TANDEM_OK;
    for (uint32_t ring = 0, rings = rings_used(topic);
         ring < rings && status == TANDEM_OK && s->wanted > 0; ring++) {
        ring_source r = {.source.is_intact = is_unlapped, .topic = topic, .ring = ring};
        if (tail_at(topic, ring) != 0 &&
            (status = records_of(topic, ring, &r.source.records)) == TANDEM_OK) {
            status = sample_take(s, copy_ring, &r);
        }
    }
    return status;
}
