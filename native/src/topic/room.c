/* How far a topic's sender may write. Java's Room does the same. */
#include "topic/topic.h"

enum {
    /* Only a group that is being created spoils a try, so the bound keeps a send wait-free. */
    MAX_TRIES = 8
};

/* TANDEM_BUSY if a cursor is unstarted. */
static tandem_status count_cursor(const tandem_topic *topic, uint64_t cursor, uint64_t tail,
                                  uint32_t *used) {
    if (!are_in_order(topic->capacity, cursor, tail)) {
        return is_unstarted(cursor) ? TANDEM_BUSY : TANDEM_BAD_FILE;
    }
    uint32_t behind = bytes_in(tail) - bytes_in(cursor);
    *used = behind > *used ? behind : *used;
    return TANDEM_OK;
}

static tandem_status count_cursors(const tandem_topic *topic, uint32_t ring, uint64_t tail,
                                   uint32_t *used) {
    bool has_any = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        TEST_POINT("topic.counting_entry");
        if (ticket_at(topic, entry) != 0) {
            has_any = true;
            tandem_status status = count_cursor(topic, cursor_at(topic, entry, ring), tail, used);
            if (status != TANDEM_OK) {
                return status;
            }
        }
    }
    return has_any ? TANDEM_OK : count_cursor(topic, cursor_at(topic, KEEPER, ring), tail, used);
}

static void count_holds(const tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t *used) {
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        uint64_t hold = hold_in_force(topic, &topic->file->slots[i]);
        uint32_t behind = bytes_in(tail) - bytes_in(hold);
        /* One that is over a lap behind came too late, as its receiver is about to find. */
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
        uint64_t joins = cpu_load64(&topic->file->census.joins, SEQ_CST);
        uint32_t used = 0;
        TEST_POINT("topic.counting_room");
        status = count_cursors(topic, ring, tail, &used);
        TEST_POINT("topic.cursors_counted");
        count_holds(topic, ring, tail, &used); /* after the cursors, for HELD */
        if (status == TANDEM_BUSY) {
            start_cursors(topic); /* their creator may be stopped, or dead */
        } else if (joins == cpu_load64(&topic->file->census.joins, SEQ_CST)) { /* FROZEN */
            if (status == TANDEM_OK && topic->capacity - used > *end - bytes_in(tail)) {
                *end = bytes_in(tail) + topic->capacity - used;
            }
            return status;
        }
    }
    return TANDEM_OK;
}
