/* Copying a topic's oldest messages, ring by ring. Each copy is validated as a watcher's is
 * (ANNOUNCED). */
#include <stdlib.h>

#include "topic/topic.h"

typedef struct ring_source {
    record_source source; /* first, so that is_unlapped can find the rest */
    tandem_topic *topic;
    uint32_t ring;
    uint64_t tail_bytes; /* as a 64-bit count */
} ring_source;

static uint32_t bytes_behind(const ring_source *r, uint64_t cursor) {
    return bytes_in(r->source.tail) - bytes_in(cursor);
}

static bool is_unlapped(const record_source *source, uint64_t cursor) {
    const ring_source *r = (const ring_source *)source;
    full_cursor p = {.bytes = r->tail_bytes - bytes_behind(r, cursor)};
    return !is_lapped(r->topic, r->ring, p);
}

/* Reads the tail. Call it after reading every cursor that is to be compared with the tail. */
static void fix_tail(ring_source *r) {
    full_cursor tail = read_tail(&r->topic->file->rings[r->ring]);
    r->source.tail = moved(0, (uint32_t)tail.messages, (uint32_t)tail.bytes);
    r->tail_bytes = tail.bytes;
}

/* The file does not record where the oldest surviving record begins, so the copy starts at the
 * oldest checkpoint. */
static tandem_status copy_survivors(void *source, sample *s) {
    ring_source *r = source;
    uint64_t tail_before = tail_at(r->topic, r->ring);
    uint64_t starts[CHECKPOINTS + 1] = {0}; /* the last is where the first lap began */
    for (uint32_t i = 0; i < CHECKPOINTS; i++) {
        starts[i] = cpu_load64(&r->topic->file->rings[r->ring].checkpoints[i], ACQUIRE);
    }
    TEST_POINT("peek.checkpoints_read");
    fix_tail(r);
    uint64_t oldest = r->source.tail;
    for (uint32_t i = 0; i <= CHECKPOINTS; i++) {
        bool is_set = starts[i] != 0 || r->tail_bytes <= r->topic->capacity;
        if (is_set && are_in_order(r->topic->capacity, starts[i], oldest) &&
            are_in_order(r->topic->capacity, starts[i], r->source.tail) &&
            is_unlapped(&r->source, starts[i])) {
            oldest = starts[i];
        }
    }
    if (oldest == r->source.tail) { /* a sender that is busy may have lapped them all */
        return tail_at(r->topic, r->ring) == tail_before ? TANDEM_OK : TANDEM_MISMATCH;
    }
    return sample_records(s, &r->source, &oldest, messages_in(r->source.tail));
}

/* Messages that a group has yet to acknowledge: all from its cursor on, or the batch in one of its
 * slots. */
typedef struct unacknowledged {
    uint64_t start;  /* a cursor, or a hold */
    uint32_t behind; /* in bytes, from the tail */
    bool is_hold;
} unacknowledged;

/* The cursors are read before the holds, for COVERED. Returns false if one is corrupt. */
static bool list_unacknowledged(const ring_source *r, unacknowledged *list, size_t *count) {
    const tandem_topic *topic = r->topic;
    for (uint32_t row = 0; row <= RETENTION_ROW; row++) {
        uint64_t cursor;
        uint64_t tail;
        if (is_row_in_use(topic, row)) {
            if (!read_untaken(topic, row, r->ring, &cursor, &tail)) {
                return false;
            }
            list[(*count)++] = (unacknowledged){.start = cursor};
        }
    }
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        uint64_t hold = hold_in_force(topic, &topic->file->slots[i]);
        if (ring_held(hold) == r->ring && messages_held(hold) > 0) {
            list[(*count)++] = (unacknowledged){.start = hold, .is_hold = true};
        }
    }
    return true;
}

static int oldest_first(const void *a, const void *b) {
    uint32_t first = ((const unacknowledged *)a)->behind;
    uint32_t second = ((const unacknowledged *)b)->behind;
    return (first < second) - (first > second);
}

static tandem_status read_span(const ring_source *r, unacknowledged u, span *found) {
    uint64_t tail = r->source.tail;
    *found = (span){r->source.records, u.start, messages_in(tail) - messages_in(u.start)};
    bool is_sound = (!u.is_hold || read_hold(r->topic, u.start, found) == TANDEM_OK) &&
                    are_in_order(r->topic->capacity, found->cursor, tail) &&
                    found->messages <= messages_in(tail) - messages_in(found->cursor);
    if (!is_unlapped(&r->source, u.start)) {
        return TANDEM_MISMATCH;
    }
    return is_sound ? TANDEM_OK : TANDEM_BAD_FILE;
}

static tandem_status copy_unacknowledged(void *source, sample *s) {
    ring_source *r = source;
    unacknowledged list[RETENTION_ROW + 1 + MAX_SLOTS];
    size_t count = 0;
    if (!list_unacknowledged(r, list, &count)) {
        return TANDEM_BAD_FILE;
    }
    fix_tail(r);
    for (size_t i = 0; i < count; i++) {
        list[i].behind = bytes_behind(r, list[i].start);
    }
    qsort(list, count, sizeof *list, oldest_first);
    tandem_status status = TANDEM_OK;
    uint64_t cursor = 0; /* spans overlap, and all before this has been copied */
    for (size_t i = 0; i < count && status == TANDEM_OK && s->wanted > 0; i++) {
        span next;
        if ((status = read_span(r, list[i], &next)) == TANDEM_OK) {
            cursor = i == 0 || list[i].behind < bytes_behind(r, cursor) ? next.cursor : cursor;
            uint32_t end = messages_in(next.cursor) + next.messages;
            if ((int32_t)(end - messages_in(cursor)) > 0) {
                status = sample_records(s, &r->source, &cursor, end);
            }
        }
    }
    return status;
}

tandem_status topic_sample(tandem_topic *topic, sample *s) {
    tandem_status status = TANDEM_OK;
    for (uint32_t ring = 0, rings = rings_used(topic);
         ring < rings && status == TANDEM_OK && s->wanted > 0; ring++) {
        ring_source r = {.source.is_intact = is_unlapped, .topic = topic, .ring = ring};
        if (tail_at(topic, ring) != 0 &&
            (status = records_of(topic, ring, &r.source.records)) == TANDEM_OK) {
            status =
                sample_take(s, topic_overwrites(topic) ? copy_survivors : copy_unacknowledged, &r);
        }
    }
    return status;
}
