/* Whether a topic is sound. */
#include "topic/topic.h"

/* Walks from a cursor to the tail. If the cursor moves on, the records may be overwritten. */
static const char *verify_records(tandem_topic *topic, uint32_t row, uint32_t ring) {
    uint64_t start;
    uint64_t tail;
    if (!read_backlog(topic, row, ring, &start, &tail)) {
        return "a cursor is corrupt";
    }
    if (start == tail) {
        return NULL;
    }
    records r;
    if (records_of(topic, ring, &r) != TANDEM_OK) {
        return "a sender's ring is cut short, or cannot be mapped";
    }
    tandem_message unused;
    for (uint64_t cursor = start; cursor != tail;) {
        if (read_record(r, &cursor, &unused, RELAXED) != TANDEM_OK ||
            !are_in_order(r.capacity, cursor, tail)) {
            cpu_fence(ACQUIRE);
            uint64_t reach = cpu_load64(&topic->file->rings[ring].reach, RELAXED);
            bool is_reused = (uint32_t)reach - bytes_in(start) > r.capacity; /* ANNOUNCED */
            return is_reused ? NULL : "a message has a corrupt length or sequence number";
        }
    }
    return NULL;
}

static const char *verify_locks(const tandem_topic *topic, uint32_t entry) {
    for (uint32_t lock = 0, rings = rings_used(topic); lock < rings; lock++) {
        if (cpu_load64(&topic->file->deliveries[entry][lock].owner, RELAXED) > MAX_SLOTS) {
            return "a group's lock is corrupt";
        }
    }
    return NULL;
}

const char *topic_verify(tandem_topic *topic) {
    const counters *c = &topic->file->counters;
    if (cpu_load64(&c->rings, RELAXED) > MAX_RINGS || cpu_load64(&c->slots, RELAXED) > MAX_SLOTS ||
        cpu_load64(&c->groups, RELAXED) > MAX_GROUPS) {
        return "its counts of senders, receivers and groups are corrupt";
    }
    const char *fault = NULL;
    for (uint32_t row = 0; row <= RETENTION_ROW && !topic_overwrites(topic); row++) {
        uint64_t generation = row != RETENTION_ROW ? generation_at(topic, row) : 0;
        if (generation != 0 &&
            (generation != generation_of(generation >> 8, row) || row >= entries_used(topic))) {
            return "its list of groups is corrupt";
        }
        bool is_in_use = row == RETENTION_ROW ? !has_groups(topic) : generation != 0;
        for (uint32_t ring = 0; is_in_use && fault == NULL && ring < rings_used(topic); ring++) {
            fault = verify_records(topic, row, ring);
        }
        if (fault == NULL && generation != 0) {
            fault = verify_locks(topic, row);
        }
    }
    return fault;
}
