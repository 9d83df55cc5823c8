/* How far a topic's sender may write. Java's Room does the same. */
#include "topic/topic.h"

enum {
    /* A retry is needed only while a group is being created or removed. The bound keeps a send
     * wait-free. */
    MAX_TRIES = 8
};

/* Returns whether start_cursors can start this cursor. Any other odd cursor is corrupt, and a wait
 * for it to be started would never end. */
static bool can_start(const tandem_topic *topic, uint32_t ring, uint64_t cursor,
                      uint64_t generation) {
    return cursor == generation && is_unstarted(cursor) &&
           !is_unstarted(cursor_at(topic, RETENTION_ROW, ring));
}

/* Returns false if the cursor is unstarted or corrupt. */
static bool count_cursor(const tandem_topic *topic, uint64_t cursor, uint64_t tail,
                         uint32_t *used) {
    if (!are_in_order(topic->capacity, cursor, tail)) {
        return false;
    }
    uint32_t behind = bytes_in(tail) - bytes_in(cursor);
    *used = behind > *used ? behind : *used;
    return true;
}

/* Returns TANDEM_BUSY if a cursor is unstarted. */
static tandem_status count_cursors(const tandem_topic *topic, uint32_t ring, uint64_t tail,
                                   uint32_t *used) {
    bool has_any = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        TEST_POINT("topic.counting_entry");
        uint64_t generation = generation_at(topic, entry);
        if (generation != 0) {
            has_any = true;
            uint64_t cursor = cursor_at(topic, entry, ring);
            if (!count_cursor(topic, cursor, tail, used)) {
                return can_start(topic, ring, cursor, generation) ? TANDEM_BUSY : TANDEM_BAD_FILE;
            }
        }
    }
    bool is_sound =
        has_any || count_cursor(topic, cursor_at(topic, RETENTION_ROW, ring), tail, used);
    return is_sound ? TANDEM_OK : TANDEM_BAD_FILE;
}

static void count_holds(const tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t *used) {
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        uint64_t hold = hold_in_force(topic, &topic->file->slots[i]);
        uint32_t behind = bytes_in(tail) - bytes_in(hold);
        /* A hold that is over a lap behind is stale, as its receiver's recheck will find. */
        if (ring_held(hold) == ring && behind <= topic->capacity && behind > *used) {
            *used = behind;
        }
    }
}

tandem_status find_room(const tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t *end) {
    if (topic_overwrites(topic)) {
        *end = bytes_in(tail) + topic->capacity;
        return TANDEM_OK;
    }
    tandem_status status = TANDEM_OK;
    for (int try = 0; try < MAX_TRIES; try++) {
        uint64_t joins = cpu_load64(&topic->file->counters.joins, SEQ_CST);
        uint32_t used = 0;
        TEST_POINT("topic.counting_room");
        status = count_cursors(topic, ring, tail, &used);
        TEST_POINT("topic.cursors_counted");
        count_holds(topic, ring, tail, &used); /* after the cursors, for HELD */
        if (status == TANDEM_BUSY) {
            start_cursors(topic); /* their creator may be stopped, or dead */
        } else if (joins == cpu_load64(&topic->file->counters.joins, SEQ_CST)) { /* FROZEN */
            if (status == TANDEM_OK && topic->capacity - used > *end - bytes_in(tail)) {
                *end = bytes_in(tail) + topic->capacity - used;
            }
            return status;
        }
    }
    return TANDEM_OK;
}
