/* Discarding a topic's waiting messages, for every group. */
#include "topic/topic.h"

static void skip_to_tail(const tandem_topic *topic, uint32_t row, uint32_t ring) {
    uint64_t cursor = cursor_at(topic, row, ring);
    /* The tail is read after the cursor, so that the cursor cannot move back. */
    while (!is_unstarted(cursor) &&
           !cpu_cas64(&topic->file->cursors[row][ring], &cursor, tail_at(topic, ring), SEQ_CST)) {
    }
}

tandem_status topic_clear(tandem_topic *topic, const task *t, uint64_t *discarded) {
    tandem_status status = take_admin_lock(topic, t);
    if (status != TANDEM_OK) {
        return status;
    }
    start_cursors(topic);
    tandem_queue_stats before;
    if (tandem_topic_stat(topic, &before) != TANDEM_OK) {
        return FAIL(t, TANDEM_BAD_FILE, "it is corrupt");
    }
    for (uint32_t row = 0; row <= RETENTION_ROW; row++) {
        bool is_in_use = row == RETENTION_ROW || generation_at(topic, row) != 0;
        for (uint32_t ring = 0; is_in_use && ring < rings_used(topic); ring++) {
            skip_to_tail(topic, row, ring);
        }
    }
    /* A live receiver keeps its batch. */
    for (uint32_t i = 0; i < slots_used(topic); i++) {
        uint64_t *hold = &topic->file->slots[i].hold;
        if (cpu_load64(hold, RELAXED) != 0 &&
            liveness_try_lock(&topic->queue, SLOT_LOCKS + i) == 0) {
            cpu_store64(hold, 0, SEQ_CST);
            liveness_unlock(&topic->queue, SLOT_LOCKS + i);
        }
    }
    wake_senders(topic);
    *discarded = before.messages;
    return TANDEM_OK;
}
