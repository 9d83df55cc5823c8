/* Where a new group starts. */
#include "topic/topic.h"

uint64_t oldest_cursor(const tandem_topic *topic, uint32_t ring, bool *has_unstarted) {
    bool is_found = false;
    uint64_t oldest = 0;
    *has_unstarted = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        if (generation_at(topic, entry) != 0) {
            uint64_t cursor = cursor_at(topic, entry, ring);
            if (is_unstarted(cursor)) {
                *has_unstarted = true;
            } else if (!is_found || (int32_t)(bytes_in(cursor) - bytes_in(oldest)) < 0) {
                is_found = true;
                oldest = cursor;
            }
        }
    }
    return is_found ? oldest : cursor_at(topic, RETENTION_ROW, ring);
}

/* The history leaves the sender a quarter of its ring, so that a new group does not block it. */
static uint64_t starting_point(const tandem_topic *topic, uint32_t entry, uint32_t ring) {
    if (cpu_load64(&topic->file->group_flags[entry], ACQUIRE) & TANDEM_START_AT_LATEST) {
        return tail_at(topic, ring);
    }
    bool unused;
    uint64_t unread = oldest_cursor(topic, ring, &unused);
    uint64_t history = cursor_of(oldest_intact(topic, ring, topic->capacity / 4 * 3));
    if (history == unread || !are_in_order(topic->capacity, history, unread)) {
        return unread;
    }
    raise_count(&topic->file->histories[ring].received, messages_before(topic, ring, unread));
    return history;
}

static void tell_senders(const tandem_topic *topic) {
    cpu_fetch_add64(&topic->file->counters.joins, 1, SEQ_CST); /* FROZEN */
}

static void place_cursor(const tandem_topic *topic, uint64_t generation, uint32_t ring) {
    uint32_t entry = entry_in(generation);
    uint64_t start = starting_point(topic, entry, ring);
    if (ring == 0) {
        TEST_POINT("topic.starting");
    }
    cpu_cas64(&topic->file->cursors[entry][ring], &generation, start, SEQ_CST);
}

void start_cursor(const tandem_topic *topic, uint64_t generation, uint32_t ring) {
    tell_senders(topic);
    place_cursor(topic, generation, ring);
}

void start_group(const tandem_topic *topic, uint32_t entry) {
    uint64_t generation = generation_at(topic, entry);
    bool has_told_senders = false;
    for (uint32_t ring = 0; generation != 0 && ring < MAX_RINGS; ring++) {
        if (cursor_at(topic, entry, ring) == generation) {
            (has_told_senders ? place_cursor : start_cursor)(topic, generation, ring);
            has_told_senders = true;
        }
    }
}

/* No receiver moves a cursor until the count is stored, so the first one stored is right. */
uint64_t count_missed(const tandem_topic *topic, uint32_t entry) {
    uint64_t *missed = &topic->file->missed[entry];
    if (cpu_load64(missed, SEQ_CST) == 0) {
        uint64_t count = 0;
        bool wants_history =
            !(cpu_load64(&topic->file->group_flags[entry], RELAXED) & TANDEM_START_AT_LATEST);
        for (uint32_t ring = 0; wants_history && ring < rings_used(topic); ring++) {
            count += messages_before(topic, ring, cursor_at(topic, entry, ring));
        }
        cpu_cas64(missed, &(uint64_t){0}, count + 1, SEQ_CST);
    }
    return cpu_load64(missed, SEQ_CST) - 1;
}
