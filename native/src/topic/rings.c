/* Giving a sender its ring in a partition. */
#include <errno.h>
#include <inttypes.h>

#include "os/memory.h"
#include "topic/topic.h"

static uint32_t liveness_lock_of(const tandem_topic *topic, uint32_t ring) {
    return (partition_of(topic, ring) == 0 ? RING_LOCKS : OTHER_RING_LOCKS) + ring;
}

bool has_sender(const tandem_topic *topic, uint32_t ring) {
    return (topic->role == TOPIC_SENDER && topic->sender.ring == ring) ||
           liveness_is_locked_by_other(&topic->queue, liveness_lock_of(topic, ring));
}

/* A corrupt ring has no room, and sending will say why. */
static uint32_t room_in(const tandem_topic *topic, uint32_t ring) {
    bool unused;
    uint32_t used = bytes_in(tail_at(topic, ring)) - bytes_in(oldest_cursor(topic, ring, &unused));
    if (topic_overwrites(topic)) {
        return topic->capacity;
    }
    return used < topic->capacity ? topic->capacity - used : 0;
}

/* Allocates the first free ring that is at most half full; or else the emptiest free one; or else a
 * new one. */
static tandem_status choose_ring(const tandem_topic *topic, const task *t, uint32_t partition,
                                 uint32_t *chosen) {
    const queue *q = &topic->queue;
    uint32_t most_senders = MAX_RINGS / topic->partitions;
    uint32_t end = most_senders * topic->partitions;
    uint32_t most_room = 0;
    *chosen = MAX_RINGS;
    for (uint32_t ring = partition; ring < end && most_room < topic->capacity / 2;
         ring += topic->partitions) {
        bool is_new =
            ring >= rings_used(topic) || (topic->partitions > 1 && tail_at(topic, ring) == 0);
        if (is_new && *chosen != MAX_RINGS) {
            continue;
        }
        int refusal = liveness_try_lock(q, ALLOCATION_LOCKS + ring);
        if (refusal == EAGAIN) {
            continue;
        }
        if (refusal != 0) {
            return FAIL_ERRNO(t, refusal, "locking it");
        }
        uint32_t room = room_in(topic, ring);
        uint32_t loser = ring;
        if ((*chosen == MAX_RINGS || room > most_room) && make_room_for_barriers(topic, ring)) {
            loser = *chosen;
            *chosen = ring;
            most_room = room;
        }
        if (loser != MAX_RINGS) {
            liveness_unlock(q, ALLOCATION_LOCKS + loser);
        }
    }
    return *chosen != MAX_RINGS
               ? TANDEM_OK
               : FAIL(t, TANDEM_BUSY, "it has %" PRIu32 " senders open, which is the limit",
                      most_senders);
}

tandem_status take_ring(tandem_topic *topic, const task *t, uint32_t partition) {
    uint32_t ring;
    tandem_status status = choose_ring(topic, t, partition, &ring);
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
    records r = {topic->ring_bytes[ring], topic->capacity};
    if (r.capacity <= MAX_WARMED_BYTES) {
        pages_populate(r.bytes, r.capacity, topic->queue.file);
    }
    /* Relaxed, since the file's locks order these with other senders' accesses. */
    cpu_store64(&topic->file->histories[ring].inherited, read_tail(topic, ring).messages, RELAXED);
    int refusal = liveness_try_lock(&topic->queue, liveness_lock_of(topic, ring)); /* SUCCEEDED */
    if (refusal != 0) {
        return FAIL_ERRNO(t, refusal, "locking it");
    }
    if (cpu_exchange64(&topic->file->rings[ring].attached, 1, RELAXED) != 0) {
        count_recovery(&topic->queue);
    }
    raise_count(&topic->file->counters.rings, ring + 1);
    TEST_POINT("topic.ring_counted");
    topic->sender.ring = ring;
    topic->sender.records = r;
    topic->sender.tail = tail;
    topic->sender.announced_end = bytes_in(tail);
    topic->sender.waiters_flag = event_count_in_head(&topic->queue, MESSAGES_EVENT);
    add_barriers(topic);
    return TANDEM_OK;
}
