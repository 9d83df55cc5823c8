/* Read-only inspection of a topic: its statistics, and whether it is sound. */
#include "topic/topic.h"

/* What has yet to be acknowledged in one ring. */
typedef struct backlog {
    uint64_t messages;
    uint64_t bytes;
} backlog;

/* While the cursor is unchanged, the tail cannot be more than a lap ahead of it. Returns false if
 * it is. */
bool read_untaken(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t *cursor,
                  uint64_t *tail) {
    for (;;) {
        uint64_t joins = cpu_load64(&topic->file->counters.joins, SEQ_CST);
        *cursor = cursor_at(topic, row, ring);
        *tail = tail_at(topic, ring);
        if (are_in_order(topic->capacity, *cursor, *tail)) {
            return true;
        }
        bool is_in_use = is_row_in_use(topic, row);
        if (*cursor == cursor_at(topic, row, ring) &&
            joins == cpu_load64(&topic->file->counters.joins, SEQ_CST)) {
            bool is_starting = row != RETENTION_ROW && *cursor == generation_at(topic, row);
            *cursor = *tail;
            return !is_in_use || is_starting;
        }
    }
}

static bool read_backlog(const tandem_topic *topic, uint32_t row, uint32_t ring, backlog *b) {
    uint64_t cursor;
    uint64_t tail;
    bool is_sound = read_untaken(topic, row, ring, &cursor, &tail);
    *b = (backlog){messages_in(tail) - messages_in(cursor), bytes_in(tail) - bytes_in(cursor)};
    uint64_t untaken_bytes = b->bytes;
    uint64_t generation = row != RETENTION_ROW ? generation_at(topic, row) : 0;
    for (uint32_t i = 0, slots = slots_used(topic); generation != 0 && i < slots; i++) {
        const slot *s = &topic->file->slots[i];
        if (cpu_load64(&s->generation, ACQUIRE) == generation) {
            uint64_t hold = cpu_load64(&s->hold, ACQUIRE);
            uint32_t behind = bytes_in(tail) - bytes_in(hold);
            if (ring_held(hold) == ring && behind > untaken_bytes && behind <= topic->capacity) {
                b->messages += messages_held(hold);
                b->bytes = behind > b->bytes ? behind : b->bytes;
            }
        }
    }
    return is_sound;
}

/* A ring's usage is the backlog of its slowest group. */
static bool read_ring_stats(const tandem_topic *topic, uint32_t ring, tandem_sender_stats *stats) {
    *stats = (tandem_sender_stats){.ring = ring};
    bool is_sound = true;
    backlog b = {0};
    for (uint32_t row = 0; row <= RETENTION_ROW && !topic_overwrites(topic); row++) {
        if (is_row_in_use(topic, row)) {
            is_sound &= read_backlog(topic, row, ring, &b);
            stats->messages = b.messages > stats->messages ? b.messages : stats->messages;
            stats->bytes = b.bytes > stats->bytes ? b.bytes : stats->bytes;
        }
    }
    stats->sent = read_tail(&topic->file->rings[ring]).messages;
    /* A hold whose CAS on the cursor failed counts the winner's messages a second time. */
    stats->messages = stats->messages < stats->sent ? stats->messages : stats->sent;
    return is_sound;
}

static bool has_receiver(const tandem_topic *topic, uint32_t index) {
    return (topic->role == TOPIC_MEMBER && topic->member.slot == index) ||
           liveness_is_locked_by_other(&topic->queue, SLOT_LOCKS + index);
}

/* Returns false for a batch that has yet to be taken or that was returned, since its messages are
 * waiting and not in flight. */
static bool read_holder(const tandem_topic *topic, uint64_t generation, uint32_t index,
                        tandem_holder_stats *holder) {
    const slot *s = &topic->file->slots[index];
    /* These are acquire loads: the hold is this receiver's if `attached` is the same before and
     * after. */
    uint64_t attached = cpu_load64(&s->attached, ACQUIRE);
    uint64_t hold = cpu_load64(&s->hold, ACQUIRE);
    if (attached == 0 || cpu_load64(&s->generation, ACQUIRE) != generation ||
        messages_held(hold) == 0 || ring_held(hold) >= MAX_RINGS ||
        bytes_in(cursor_at(topic, entry_in(generation), ring_held(hold))) == bytes_in(hold)) {
        return false;
    }
    TEST_POINT("holders.read");
    holder->messages = messages_held(hold);
    holder->process_id = process_in(attached);
    holder->is_alive = has_receiver(topic, index);
    return attached == cpu_load64(&s->attached, RELAXED);
}

static void find_holders(const tandem_topic *topic, uint64_t generation, const char *group,
                         stats_visitor s) {
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        tandem_holder_stats holder = {.group = group};
        if (read_holder(topic, generation, i, &holder)) {
            s.on_holder(s.context, &holder);
        }
    }
}

static bool read_group_stats(const tandem_topic *topic, uint64_t generation,
                             tandem_group_stats *stats) {
    bool is_sound = true;
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        backlog b;
        is_sound &= read_backlog(topic, entry_in(generation), ring, &b);
        stats->lag += b.messages;
        stats->lag_bytes += b.bytes;
    }
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        if (cpu_load64(&topic->file->slots[i].generation, RELAXED) == generation) {
            stats->receivers += has_receiver(topic, i);
        }
    }
    return is_sound;
}

tandem_status topic_visit_stats(const tandem_topic *topic, stats_visitor s) {
    bool is_sound = true;
    for (uint32_t ring = 0, rings = rings_used(topic); s.on_sender != NULL && ring < rings;
         ring++) {
        tandem_sender_stats sender;
        is_sound &= read_ring_stats(topic, ring, &sender);
        sender.is_open = (topic->role == TOPIC_SENDER && topic->sender.ring == ring) ||
                         liveness_is_locked_by_other(&topic->queue, RING_LOCKS + ring);
        s.on_sender(s.context, &sender);
    }
    bool wants_groups = s.on_group != NULL || s.on_holder != NULL;
    for (uint32_t entry = 0, entries = entries_used(topic); wants_groups && entry < entries;
         entry++) {
        char name[GROUP_NAME_BYTES];
        uint64_t generation = read_group(topic, entry, name);
        if (generation != 0 && s.on_group != NULL) {
            tandem_group_stats group = {.name = name};
            is_sound &= read_group_stats(topic, generation, &group);
            s.on_group(s.context, &group);
        }
        if (generation != 0 && s.on_holder != NULL) {
            find_holders(topic, generation, name, s);
        }
    }
    return is_sound ? TANDEM_OK : TANDEM_BAD_FILE;
}

tandem_status tandem_topic_inspect(const char *name, uint32_t flags,
                                   void (*on_sender)(void *, const tandem_sender_stats *),
                                   void (*on_group)(void *, const tandem_group_stats *),
                                   void *context, tandem_error *error) {
    task t = {"read", name, error};
    tandem_topic *topic;
    tandem_status status = topic_open_for_admin(&t, flags, READ_ONLY, &topic);
    if (status != TANDEM_OK) {
        return status;
    }
    status = topic_visit_stats(topic, (stats_visitor){on_sender, on_group, context, NULL});
    tandem_topic_close(topic);
    return status == TANDEM_OK ? status : FAIL(&t, status, "it is corrupt");
}

static void add_sender(void *context, const tandem_sender_stats *sender) {
    tandem_queue_stats *total = context;
    total->messages += sender->messages;
    total->bytes += sender->bytes;
    total->sent += sender->sent;
}

tandem_status tandem_topic_stat(tandem_topic *topic, tandem_queue_stats *stats) {
    if (queue_is_shut_down(&topic->queue)) {
        return TANDEM_CLOSED;
    }
    *stats = (tandem_queue_stats){.max_message_length = longest_message(topic->capacity)};
    queue_stat(&topic->queue, stats);
    stats->peers += topic->role < TOPIC_ADMIN;
    tandem_status status = topic_visit_stats(topic, (stats_visitor){add_sender, NULL, stats, NULL});
    stats->received = stats->sent - stats->messages;
    return status;
}

/* Walks from a cursor to the tail. If the cursor moves on, the records may be overwritten. */
static const char *verify_records(tandem_topic *topic, uint32_t row, uint32_t ring) {
    uint64_t start;
    uint64_t tail;
    if (!read_untaken(topic, row, ring, &start, &tail)) {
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

/* A hold that does not change while its records are read is intact, by HELD. */
static const char *verify_hold(tandem_topic *topic, const slot *s) {
    uint64_t hold = hold_in_force(topic, s);
    span held;
    uint64_t end;
    if (messages_held(hold) == 0 ||
        (read_hold(topic, hold, &held) == TANDEM_OK && skip_records(held, &end) == TANDEM_OK)) {
        return NULL;
    }
    cpu_fence(ACQUIRE);
    return hold == hold_in_force(topic, s) ? "a receiver's batch is corrupt" : NULL;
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
    }
    for (uint32_t i = 0; fault == NULL && i < slots_used(topic); i++) {
        fault = verify_hold(topic, &topic->file->slots[i]);
    }
    return fault;
}
