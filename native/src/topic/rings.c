/* A topic's rings: choosing one for a sender, growing the file, and mapping them. */
#include <errno.h>
#include <sys/stat.h>

#include "os/memory.h"
#include "queue/file.h"
#include "topic/topic.h"

static tandem_status reserve_and_map(tandem_topic *topic, const task *t, uint32_t ring) {
    uint64_t offset = ring_offset(topic->capacity, ring);
    int file = topic->queue.file;
    tandem_status status = reserve_pages(t, file, offset, ring_stride(topic->capacity));
    if (status != TANDEM_OK) {
        return status;
    }
    topic->mappings[ring].bytes = pages_map(file, offset, topic->capacity);
    return topic->mappings[ring].bytes != NULL ? TANDEM_OK : FAIL_ERRNO(t, errno, "mapping a ring");
}

/* A sender allocates its ring's storage before it raises the count of rings. */
static bool is_in_file(const tandem_topic *topic, uint32_t ring) {
    struct stat about;
    return fstat(topic->queue.file, &about) == 0 &&
           (uint64_t)about.st_size >= ring_offset(topic->capacity, ring + 1);
}

tandem_status map_ring(tandem_topic *topic, uint32_t ring) {
    return is_in_file(topic, ring) ? reserve_and_map(topic, &(task){"read", NULL, NULL}, ring)
                                   : TANDEM_BAD_FILE;
}

static uint32_t room_in(const tandem_topic *topic, uint32_t ring) {
    uint64_t tail = tail_at(topic, ring);
    uint32_t end = bytes_in(tail);
    find_room(topic, ring, tail, &end); /* a corrupt ring has none, and sending will say why */
    return end - bytes_in(tail);
}

/* Takes the first free ring that is at most half full, so that the messages of successive senders
 * stay in order; or else the emptiest free one; or else a new one. */
static tandem_status choose_ring(const tandem_topic *topic, const task *t, uint32_t *chosen) {
    const queue *q = &topic->queue;
    uint32_t rings = rings_used(topic);
    uint32_t most_room = 0;
    *chosen = MAX_RINGS;
    for (uint32_t ring = 0; ring < (*chosen == MAX_RINGS ? MAX_RINGS : rings); ring++) {
        int refusal = liveness_try_lock(q, RING_LOCKS + ring);
        if (refusal == EAGAIN) {
            continue;
        }
        if (refusal != 0) {
            return FAIL_ERRNO(t, refusal, "locking it");
        }
        uint32_t room = room_in(topic, ring);
        uint32_t loser = ring;
        if (*chosen == MAX_RINGS || room > most_room) {
            loser = *chosen;
            *chosen = ring;
            most_room = room;
        }
        if (loser != MAX_RINGS) {
            liveness_unlock(q, RING_LOCKS + loser);
        }
        if (most_room >= topic->capacity / 2) {
            break;
        }
    }
    return *chosen != MAX_RINGS
               ? TANDEM_OK
               : FAIL(t, TANDEM_BUSY, "it has %d senders open, which is the limit", MAX_RINGS);
}

tandem_status take_ring(tandem_topic *topic, const task *t) {
    uint32_t ring;
    tandem_status status = choose_ring(topic, t, &ring);
    if (status != TANDEM_OK) {
        return status;
    }
    TEST_POINT("topic.ring_chosen");
    uint64_t tail = tail_at(topic, ring);
    if (tail % RECORD_ALIGNMENT != 0 || (tail != 0 && !is_in_file(topic, ring))) {
        return FAIL(t, TANDEM_BAD_FILE, "a sender's ring is corrupt or cut short");
    }
    status = reserve_and_map(topic, &(task){"add a sender's ring to", t->name, t->error}, ring);
    if (status != TANDEM_OK) {
        return status;
    }
    TEST_POINT("topic.ring_reserved");
    records r = {topic->mappings[ring].bytes, topic->capacity};
    if (r.capacity <= MAX_WARMED_BYTES) {
        pages_populate(r.bytes, r.capacity, topic->queue.file);
    }
    /* Relaxed, because the file lock orders the ring's successive senders. */
    if (cpu_exchange64(&topic->file->rings[ring].attached, 1, RELAXED) != 0) {
        count_recovery(&topic->queue);
    }
    raise_count(&topic->file->counters.rings, ring + 1);
    TEST_POINT("topic.ring_counted");
    note_change(topic);
    topic->sender = (sender_state){ring, r, tail, bytes_in(tail), bytes_in(tail), 0};
    return TANDEM_OK;
}
