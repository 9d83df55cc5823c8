/* Discarding a topic's waiting messages, for every group, and its history. */
#include "topic/topic.h"

static void move_forward(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t target) {
    uint64_t cursor = cursor_at(topic, row, ring);
    while (are_in_order(topic->capacity, cursor, target) &&
           !cpu_cas64(&topic->file->cursors[row][ring], &cursor, target, SEQ_CST)) {
    }
}

void finish_discarding(const tandem_topic *topic, uint32_t entry, uint32_t ring) {
    uint64_t *discard_to = &topic->file->deliveries[entry][ring].discard_to;
    uint64_t seen = cpu_load64(discard_to, SEQ_CST); /* DISCARDED */
    if (UNLIKELY(seen != 0)) {
        move_forward(topic, entry, ring, seen - 1);
        cpu_cas64(discard_to, &seen, 0, SEQ_CST);
        event_count_notify_all(&topic->file->rings[ring].room_event_count);
    }
}

/* A live receiver keeps its batch, and discards the rest when it releases that. */
static void clear_ring(const tandem_topic *topic, uint32_t ring) {
    uint64_t tail = tail_at(topic, ring);
    forget_history(topic, ring, tail);
    move_forward(topic, RETENTION_ROW, ring, tail);
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        if (generation_at(topic, entry) != 0) {
            start_group(topic, entry);
            cpu_store64(&topic->file->deliveries[entry][ring].discard_to, tail + 1, SEQ_CST);
            if (cpu_load64(lock_of(topic, entry, ring), SEQ_CST) == 0) { /* DISCARDED */
                finish_discarding(topic, entry, ring);
            }
        }
    }
}

tandem_status topic_clear(tandem_topic *topic, const task *t, uint64_t *discarded) {
    tandem_status status = take_admin_lock(topic, t);
    if (status != TANDEM_OK) {
        return status;
    }
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        if (generation_at(topic, entry) != 0) {
            start_group(topic, entry);
            count_missed(topic, entry);
            recover_dead_receivers(topic, generation_at(topic, entry));
        }
    }
    tandem_queue_stats before;
    if (tandem_topic_stat(topic, &before) != TANDEM_OK) {
        return FAIL(t, TANDEM_BAD_FILE, "it is corrupt");
    }
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        clear_ring(topic, ring);
    }
    wake_senders(topic);
    *discarded = before.messages;
    return TANDEM_OK;
}
