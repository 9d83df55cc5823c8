/* What is intact in a ring, behind its tail. The sender announces how far it may write, and leaves
 * checkpoints, from which a watcher, a peek or a new group can start to read. */
#include "topic/topic.h"

/* Every part that the tail has entered gets a checkpoint, so that none outlasts a lap. The stores
 * release, so that nobody finds one ahead of the tail. */
static void leave_checkpoints(const tandem_topic *topic, uint64_t last, uint64_t tail) {
    uint64_t *checkpoints = topic->file->histories[topic->sender.ring].checkpoints;
    uint32_t part_bytes = topic->capacity / CHECKPOINTS;
    uint32_t entered = (bytes_in(tail) - (bytes_in(last) & -part_bytes)) / part_bytes;
    for (uint32_t i = 0; i < entered && i < CHECKPOINTS; i++) {
        cpu_store64(&checkpoints[(bytes_in(tail) / part_bytes - i) % CHECKPOINTS], tail, RELEASE);
    }
}

void announce(const tandem_topic *topic, uint32_t end) {
    ring_state *state = &topic->file->rings[topic->sender.ring];
    uint64_t tail = topic->sender.tail;
    leave_checkpoints(topic, cpu_load64(&state->checkpoint, RELAXED), tail);
    cpu_store64(&state->checkpoint, tail, RELAXED);
    TEST_POINT("topic.checkpoint_set");
    /* These are release stores, since read_tail loads them in the opposite order. */
    uint64_t sent = cpu_load64(&state->sent_by_checkpoint, RELAXED);
    cpu_store64(&state->sent_by_checkpoint, widen_count(sent, messages_in(tail)), RELEASE);
    uint64_t reach = cpu_load64(&state->reach, RELAXED);
    int32_t further = (int32_t)(end - (uint32_t)reach);
    if (further > 0) {
        cpu_store64(&state->reach, reach + (uint32_t)further, RELEASE);
    }
    /* The payload's stores stay after this one, for ANNOUNCED, and so does FROZEN's recheck. */
    cpu_fence(SEQ_CST);
    TEST_POINT("topic.announced");
}

/* While `reach` is unchanged, the tail lies within a lap before it, and less than a lap after the
 * count that is read first. The acquire loads keep that order. */
full_cursor read_tail(const tandem_topic *topic, uint32_t ring) {
    const ring_state *state = &topic->file->rings[ring];
    for (;;) {
        uint64_t reach = cpu_load64(&state->reach, ACQUIRE);
        uint64_t older_count = cpu_load64(&state->sent_by_checkpoint, ACQUIRE);
        uint64_t tail = cpu_load64(&state->tail, ACQUIRE);
        if (reach == cpu_load64(&state->reach, ACQUIRE)) {
            return (full_cursor){widen_count(older_count, messages_in(tail)),
                                 reach - (uint32_t)((uint32_t)reach - bytes_in(tail))};
        }
    }
}

bool is_lapped(const tandem_topic *topic, uint32_t ring, full_cursor p) {
    /* Keeps the copy's loads before this one. It pairs with the fence in announce. */
    cpu_fence(ACQUIRE);
    return cpu_load64(&topic->file->rings[ring].reach, RELAXED) - p.bytes > topic->capacity;
}

/* A checkpoint that is set meanwhile is ahead of this tail, and is passed over. */
full_cursor oldest_intact(const tandem_topic *topic, uint32_t ring, uint32_t most_bytes) {
    /* Sequentially consistent, for FROZEN. */
    uint64_t reach = cpu_load64(&topic->file->rings[ring].reach, SEQ_CST);
    full_cursor tail = read_tail(topic, ring);
    full_cursor oldest = tail;
    for (uint32_t i = 0; i < CHECKPOINTS && tail.bytes != 0; i++) {
        uint64_t checkpoint = cpu_load64(&topic->file->histories[ring].checkpoints[i], ACQUIRE);
        full_cursor p = widen_behind(tail, checkpoint);
        if (are_in_order(most_bytes, checkpoint, cursor_of(tail)) && p.bytes < oldest.bytes &&
            p.bytes + topic->capacity >= reach) {
            oldest = p;
        }
    }
    return oldest;
}

void forget_history(const tandem_topic *topic, uint32_t ring, uint64_t tail) {
    for (uint32_t i = 0; i < CHECKPOINTS; i++) {
        cpu_store64(&topic->file->histories[ring].checkpoints[i], tail, SEQ_CST);
    }
}
