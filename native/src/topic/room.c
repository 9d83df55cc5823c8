/* How far a topic's sender may write. */
#include "topic/topic.h"

enum {
    /* A retry is needed only while a group is being created or removed. The bound keeps a send
     * wait-free. */
    MAX_TRIES = 8
};

/* Returns whether start_cursor can start this cursor. Any other odd cursor is corrupt, and a wait
 * for it to be started would never end. */
static bool can_start(const tandem_topic *topic, uint32_t entry, uint64_t cursor,
                      uint64_t generation) {
    return cursor == generation && generation == generation_of(generation >> 8, entry) &&
           !is_unstarted(cursor_at(topic, RETENTION_ROW, topic->sender.ring));
}

/* Returns false if the cursor is unstarted or corrupt. */
static bool count_cursor(const tandem_topic *topic, uint64_t cursor, uint32_t *used) {
    if (!are_in_order(topic->capacity, cursor, topic->sender.tail)) {
        return false;
    }
    uint32_t behind = bytes_in(topic->sender.tail) - bytes_in(cursor);
    *used = behind > *used ? behind : *used;
    return true;
}

/* Returns false if a cursor is corrupt. It starts any that is unstarted, since the group's creator
 * may be stopped or dead, and that changes `joins`. */
static bool count_cursors(const tandem_topic *topic, uint32_t *used) {
    uint32_t ring = topic->sender.ring;
    bool has_any = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        TEST_POINT("topic.counting_entry");
        uint64_t generation = generation_at(topic, entry);
        if (generation != 0) {
            has_any = true;
            uint64_t cursor = cursor_at(topic, entry, ring);
            if (!count_cursor(topic, cursor, used)) {
                if (!can_start(topic, entry, cursor, generation)) {
                    return false;
                }
                start_cursor(topic, generation, ring);
            }
        }
    }
    return has_any || count_cursor(topic, cursor_at(topic, RETENTION_ROW, ring), used);
}

static uint32_t announced_bytes(const sender_state *s) {
    return s->announced_end - bytes_in(s->tail);
}

static tandem_status try_to_announce(tandem_topic *topic, uint32_t wanted) {
    sender_state *s = &topic->sender;
    for (int try = 0; try < MAX_TRIES; try++) {
        uint64_t joins = joins_of(topic);
        uint32_t used = 0;
        TEST_POINT("topic.counting_room");
        bool is_sound = topic_overwrites(topic) || count_cursors(topic, &used);
        TEST_POINT("topic.cursors_counted");
        if (joins != joins_of(topic)) {
            continue;
        }
        uint32_t bytes = wanted < topic->capacity - used ? wanted : topic->capacity - used;
        if (!is_sound || bytes <= announced_bytes(s)) {
            return is_sound ? TANDEM_OK : TANDEM_BAD_FILE;
        }
        TEST_POINT("topic.room_found");
        announce(topic, bytes_in(s->tail) + bytes);
        if (joins == joins_of(topic)) { /* FROZEN */
            s->announced_end = bytes_in(s->tail) + bytes;
            break;
        }
    }
    return TANDEM_OK;
}

/* It announces some more, so that announcements are rare. A sender that finds too little room is
 * the one that a dead receiver's temporary group would hold back. */
tandem_status announce_room(tandem_topic *topic, uint32_t wanted) {
    uint32_t ample = wanted + topic->capacity / CHECKPOINTS;
    tandem_status status = try_to_announce(topic, ample);
    if (status == TANDEM_OK && announced_bytes(&topic->sender) < wanted &&
        coarse_now_ns() >= topic->next_liveness_check_ns) {
        topic->next_liveness_check_ns = coarse_now_ns() + LIVENESS_CHECK_PERIOD_NS;
        uint64_t joins = joins_of(topic);
        remove_ended_groups(topic);
        status = joins != joins_of(topic) ? try_to_announce(topic, ample) : status;
    }
    return status;
}
