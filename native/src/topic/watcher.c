/* A watcher reads a topic without holding anything. As with a seqlock, it copies first, and then
 * checks that the copy was not overwritten. */
#include <errno.h>
#include <string.h>

#include "os/memory.h"
#include "topic/topic.h"

enum {
    USUAL_COPY_BYTES = 32768
};

tandem_status begin_watching(tandem_topic *topic, const task *t) {
    uint32_t unused;
    int refusal = liveness_lock_any(&topic->queue, WATCHER_LOCKS, &unused);
    if (refusal != 0) {
        return refusal == EAGAIN ? FAIL(t, TANDEM_BUSY,
                                        "it has %d watchers open, which is the limit", MAX_HANDLES)
                                 : FAIL_ERRNO(t, refusal, "locking it");
    }
    topic->copies.bytes = pages_allocate(topic->capacity); /* only what is used takes memory */
    if (topic->copies.bytes == NULL) {
        return FAIL_ERRNO(t, errno, "making room for copies");
    }
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        if (reads_ring(topic, ring)) {
            topic->watcher.positions[ring] = read_tail(topic, ring);
        }
    }
    return TANDEM_OK;
}

static tandem_status skip_ahead(tandem_topic *topic, uint32_t ring) {
    full_cursor *p = &topic->watcher.positions[ring];
    full_cursor next = oldest_intact(topic, ring, topic->capacity);
    if (next.bytes <= p->bytes || next.messages < p->messages) {
        return TANDEM_BAD_FILE;
    }
    topic->missed += next.messages - p->messages;
    *p = next;
    return TANDEM_OK;
}

/* A copy extends to the tail or the ring's end, but is at most USUAL_COPY_BYTES unless its first
 * record is long. The header may already be overwritten, so it is used only to choose a size. */
static uint32_t bytes_to_copy(records r, uint64_t cursor, uint64_t tail) {
    uint64_t first = length_in(cpu_load64(record_at(r, cursor), RELAXED), cursor);
    uint32_t wanted = first > USUAL_COPY_BYTES / 2 && first < WRAP ? record_bytes((uint32_t)first)
                                                                   : USUAL_COPY_BYTES;
    uint32_t to_tail = bytes_in(tail) - bytes_in(cursor);
    uint32_t to_end = r.capacity - offset_of(r, cursor);
    uint32_t there = to_tail < to_end ? to_tail : to_end;
    return wanted < there ? wanted : there;
}

/* Counts the whole records of a validated copy, and moves the position past them. */
static tandem_status accept_copy(tandem_topic *topic, full_cursor *p, uint32_t bytes,
                                 uint32_t most) {
    span copy = {{topic->copies.bytes, topic->capacity}, moved(0, (uint32_t)p->messages, 0), 0};
    uint64_t end = copy.cursor;
    uint32_t passed = 0;
    while (bytes - passed >= HEADER_BYTES && copy.messages < most) {
        uint64_t length = length_in(*record_at(copy.records, end), end);
        if (length == WRAP) {
            passed = topic->capacity - offset_of(copy.records, p->bytes);
            break;
        }
        if (length > longest_message(topic->capacity) ||
            record_bytes((uint32_t)length) > bytes - passed) {
            break;
        }
        end = moved(end, 1, record_bytes((uint32_t)length));
        passed = bytes_in(end);
        copy.messages++;
    }
    *p = (full_cursor){p->messages + copy.messages, p->bytes + passed};
    topic->watcher.copy = copy;
    return passed > 0 ? TANDEM_OK : TANDEM_BAD_FILE;
}

static tandem_status copy_from(tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t most) {
    full_cursor *p = &topic->watcher.positions[ring];
    records r;
    tandem_status status =
        p->bytes % RECORD_ALIGNMENT == 0 ? records_of(topic, ring, &r) : TANDEM_BAD_FILE;
    if (status != TANDEM_OK) {
        return status;
    }
    uint32_t bytes = bytes_to_copy(r, cursor_of(*p), tail);
    TEST_POINT("topic.copying");
    memcpy(topic->copies.bytes, record_at(r, cursor_of(*p)), bytes);
    TEST_POINT("topic.copied");
    if (is_lapped(topic, ring, *p)) { /* ANNOUNCED */
        return skip_ahead(topic, ring);
    }
    return are_in_order(topic->capacity, cursor_of(*p), tail) ? accept_copy(topic, p, bytes, most)
                                                              : TANDEM_BAD_FILE;
}

tandem_status copy_new_messages(tandem_topic *topic) {
    topic->watcher.copy.messages = 0;
    uint32_t rings = rings_used(topic);
    for (uint32_t left = rings; left > 0; left--) {
        uint32_t ring = topic->next_ring;
        topic->next_ring = ring_after(ring, rings);
        uint64_t tail = tail_at(topic, ring);
        if (reads_ring(topic, ring) && tail != cursor_of(topic->watcher.positions[ring])) {
            uint32_t most = UINT32_MAX;
            tandem_status status =
                pass_barriers(topic, ring, &topic->watcher.barriers_passed[ring], &most);
            if (status != TANDEM_OK || most > 0) {
                topic->watcher.copied_ring = ring;
                return status == TANDEM_OK ? copy_from(topic, ring, tail, most) : status;
            }
        }
    }
    return TANDEM_EMPTY;
}

uint64_t tandem_topic_missed(const tandem_topic *topic) {
    return topic->missed;
}
