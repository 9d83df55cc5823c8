/* Barriers keep a sender from overtaking what earlier senders left in other rings: SUCCEEDED. They
 * stay after every group has passed them, since a new group may start before them. */
#include "topic/topic.h"

static barrier *barrier_at(records r, uint64_t number) {
    return (barrier *)(r.bytes + r.capacity) + number % MAX_BARRIERS;
}

/* Acquire, for the barriers that it counts. */
static uint64_t barriers_in(const tandem_topic *topic, uint32_t ring) {
    return cpu_load64(&topic->file->rings[ring].barriers, ACQUIRE);
}

static uint64_t first_barrier(const tandem_topic *topic, uint32_t ring) {
    return cpu_load64(&topic->file->histories[ring].first_barrier, ACQUIRE);
}

static bool is_acknowledged_by_all(const tandem_topic *topic, uint32_t ring) {
    bool has_unstarted;
    return oldest_cursor(topic, ring, &has_unstarted) == tail_at(topic, ring) && !has_unstarted;
}

/* The second check finds a group that began to start in the history before it went. */
static bool give_up_history(const tandem_topic *topic, uint32_t ring) {
    if (!is_acknowledged_by_all(topic, ring)) {
        return false;
    }
    forget_history(topic, ring, tail_at(topic, ring));
    return is_acknowledged_by_all(topic, ring);
}

/* A ring's barriers can go only when no group needs them, nor could start before them. */
bool make_room_for_barriers(const tandem_topic *topic, uint32_t ring) {
    uint64_t count = barriers_in(topic, ring);
    if (count - first_barrier(topic, ring) <= MAX_BARRIERS - MAX_RINGS) {
        return true;
    }
    if (!topic_overwrites(topic) && !give_up_history(topic, ring)) {
        return false;
    }
    cpu_store64(&topic->file->histories[ring].first_barrier, count, RELEASE);
    return true;
}

/* The tail is read first, since a sender may open and send just after its lock is tested. */
static uint64_t sent_by_ended_senders(const tandem_topic *topic, uint32_t ring, uint64_t known) {
    uint64_t sent = read_tail(topic, ring).messages;
    return sent > known && has_sender(topic, ring)
               ? cpu_load64(&topic->file->histories[ring].inherited, RELAXED)
               : sent;
}

/* A barrier applies to all later messages of its ring, so none is added twice. */
void add_barriers(const tandem_topic *topic) {
    const sender_state *s = &topic->sender;
    uint64_t known[MAX_RINGS] = {0};
    uint64_t count = barriers_in(topic, s->ring);
    uint64_t first = first_barrier(topic, s->ring);
    for (uint64_t number = first; number < count && number - first < MAX_BARRIERS; number++) {
        uint64_t after = cpu_load64(&barrier_at(s->records, number)->after, RELAXED);
        known[after % MAX_RINGS] = after / MAX_RINGS;
    }
    uint64_t from = read_tail(topic, s->ring).messages;
    uint32_t rings = rings_used(topic);
    for (uint32_t ring = partition_of(topic, s->ring); ring < rings; ring += topic->partitions) {
        uint64_t ended = ring != s->ring ? sent_by_ended_senders(topic, ring, known[ring]) : 0;
        if (ended > known[ring]) {
            barrier *b = barrier_at(s->records, count++);
            cpu_store64(&b->from, from, RELAXED);
            cpu_store64(&b->after, ended * MAX_RINGS + ring, RELAXED);
        }
    }
    TEST_POINT("topic.barriers_written");
    cpu_store64(&topic->file->rings[s->ring].barriers, count, RELEASE);
}

/* The 64-bit count of a ring's messages that this receiver has behind it. */
static uint64_t position_in(const tandem_topic *topic, uint32_t ring) {
    return topic->role == TOPIC_WATCHER
               ? topic->watcher.positions[ring].messages
               : messages_before(topic, ring, cursor_at(topic, own_entry(topic), ring));
}

tandem_status pass_barriers(tandem_topic *topic, uint32_t ring, uint64_t *passed, uint32_t *most) {
    if (LIKELY(*passed == barriers_in(topic, ring))) {
        return TANDEM_OK;
    }
    /* A watcher does not keep barriers from being dropped, so these two must be from one moment. */
    uint64_t first;
    uint64_t count;
    do {
        first = first_barrier(topic, ring);
        count = barriers_in(topic, ring);
    } while (first != first_barrier(topic, ring));
    *passed = *passed > first ? *passed : first;
    records r;
    tandem_status status =
        count - *passed <= MAX_BARRIERS ? records_of(topic, ring, &r) : TANDEM_BAD_FILE;
    if (status != TANDEM_OK) {
        return status;
    }
    uint64_t position = position_in(topic, ring);
    for (; *passed != count; ++*passed) {
        uint64_t from = cpu_load64(&barrier_at(r, *passed)->from, RELAXED);
        if (from > position) {
            *most = from - position < *most ? (uint32_t)(from - position) : *most;
            break;
        }
        uint64_t after = cpu_load64(&barrier_at(r, *passed)->after, RELAXED);
        uint32_t other = after % MAX_RINGS;
        if (position_in(topic, other) < after / MAX_RINGS) {
            *most = 0;
            return other != ring && after / MAX_RINGS <= read_tail(topic, other).messages
                       ? TANDEM_OK
                       : TANDEM_BAD_FILE;
        }
    }
    return TANDEM_OK;
}
