/* A topic's statistics. Reading them writes nothing. */
#include "topic/topic.h"

/* How long to wait for a process that is starting a group, which may be stopped or dead. */
#define START_TIMEOUT_NS (20 * NANOS_PER_MILLI)

/* While the cursor is unchanged, the tail cannot be more than a lap ahead of it. Returns false if
 * it is. */
bool read_backlog(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t *cursor,
                  uint64_t *tail) {
    for (;;) {
        uint64_t joins = joins_of(topic);
        *cursor = cursor_at(topic, row, ring);
        *tail = tail_at(topic, ring);
        if (are_in_order(topic->capacity, *cursor, *tail)) {
            return true;
        }
        bool is_in_use = is_row_in_use(topic, row);
        if (*cursor == cursor_at(topic, row, ring) && joins == joins_of(topic)) {
            bool is_starting = row != RETENTION_ROW && *cursor == generation_at(topic, row);
            *cursor = *tail;
            return !is_in_use || is_starting;
        }
    }
}

/* A ring's usage is the backlog of its slowest group. A new group may start behind that one, but
 * records its position first, so `received` need not fall if no group starts during the reading. */
static bool read_ring_stats(const tandem_topic *topic, uint32_t ring, waiter *patience,
                            tandem_sender_stats *stats) {
    uint64_t cursor;
    full_cursor tail;
    bool is_sound;
    for (bool must_retry = true; must_retry;) {
        uint64_t joins = joins_of(topic);
        bool is_starting;
        uint64_t oldest = oldest_cursor(topic, ring, &is_starting);
        tail = read_tail(topic, ring);
        cursor = topic_overwrites(topic) ? cursor_of(tail) : oldest;
        is_sound = are_in_order(topic->capacity, cursor, cursor_of(tail));
        /* A cursor that is out of order is corrupt only if it has stayed where it is. */
        must_retry = is_sound ? (is_starting || joins != joins_of(topic)) && keep_napping(patience)
                              : oldest != oldest_cursor(topic, ring, &is_starting) ||
                                    joins != joins_of(topic);
    }
    full_cursor first = is_sound ? widen_behind(tail, cursor) : tail;
    uint64_t received = cpu_load64(&topic->file->histories[ring].received, SEQ_CST);
    received = first.messages > received ? first.messages : received;
    *stats = (tandem_sender_stats){.messages = tail.messages - first.messages,
                                   .bytes = tail.bytes - first.bytes,
                                   .sent = tail.messages,
                                   .ring = ring,
                                   .is_open = has_sender(topic, ring),
                                   .received = received < tail.messages ? received : tail.messages};
    return is_sound;
}

static bool read_holder(const tandem_topic *topic, uint64_t generation, uint32_t index,
                        tandem_holder_stats *holder) {
    const slot *s = &topic->file->slots[index];
    /* These are acquire loads: the batch is this receiver's if `attached` is the same before and
     * after. */
    uint64_t attached = cpu_load64(&s->attached, ACQUIRE);
    uint64_t batch = cpu_load64(&s->batch, ACQUIRE);
    if (attached == 0 || cpu_load64(&s->generation, ACQUIRE) != generation ||
        ring_of_batch(batch) >= MAX_RINGS) {
        return false;
    }
    uint64_t cursor = cursor_at(topic, entry_in(generation), ring_of_batch(batch));
    TEST_POINT("holders.read");
    holder->messages = (uint32_t)batch - messages_in(cursor);
    holder->process_id = process_in(attached);
    holder->is_alive = has_receiver(topic, index);
    return holder->messages > 0 && holder->messages <= MAX_RELAY_BATCH &&
           attached == cpu_load64(&s->attached, RELAXED);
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
        uint64_t cursor;
        uint64_t tail;
        is_sound &= read_backlog(topic, entry_in(generation), ring, &cursor, &tail);
        stats->lag += messages_in(tail) - messages_in(cursor);
        stats->lag_bytes += bytes_in(tail) - bytes_in(cursor);
    }
    for (uint32_t i = 0, slots = slots_used(topic); i < slots; i++) {
        if (cpu_load64(&topic->file->slots[i].generation, RELAXED) == generation) {
            stats->receivers += has_receiver(topic, i);
        }
    }
    return is_sound;
}

tandem_status topic_visit_stats(const tandem_topic *topic, stats_visitor s) {
    if (s.on_partitions != NULL) {
        s.on_partitions(s.context, topic->partitions);
    }
    bool is_sound = true;
    waiter patience = waiter_for(NULL, MESSAGES_EVENT, START_TIMEOUT_NS);
    for (uint32_t ring = 0, rings = rings_used(topic); s.on_sender != NULL && ring < rings;
         ring++) {
        tandem_sender_stats sender;
        is_sound &= read_ring_stats(topic, ring, &patience, &sender);
        /* One partition's rings can leave gaps in the numbers of another's. */
        if (topic->partitions == 1 || sender.sent != 0 || sender.is_open) {
            s.on_sender(s.context, &sender);
        }
    }
    bool wants_groups = s.on_group != NULL || s.on_holder != NULL;
    for (uint32_t entry = 0, entries = entries_used(topic); wants_groups && entry < entries;
         entry++) {
        char name[GROUP_NAME_BYTES];
        uint64_t generation = read_group(topic, entry, name);
        if (generation != 0 && s.on_group != NULL) {
            tandem_group_stats group = {.name = name};
            is_sound &= read_group_stats(topic, generation, &group);
            if (group.receivers == 0 && is_temporary(topic, entry)) {
                continue; /* it has ended, though no handle that may write has yet noticed */
            }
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
    status = topic_visit_stats(topic, (stats_visitor){on_sender, on_group, context, NULL, NULL});
    tandem_topic_close(topic);
    return status == TANDEM_OK ? status : FAIL(&t, status, "it is corrupt");
}

static void add_sender(void *context, const tandem_sender_stats *sender) {
    tandem_queue_stats *total = context;
    total->messages += sender->messages;
    total->bytes += sender->bytes;
    total->sent += sender->sent;
    total->received += sender->received;
}

tandem_status tandem_topic_stat(tandem_topic *topic, tandem_queue_stats *stats) {
    if (queue_is_shut_down(&topic->queue)) {
        return TANDEM_CLOSED;
    }
    *stats = (tandem_queue_stats){.max_message_length = longest_message(topic->capacity)};
    queue_stat(&topic->queue, stats);
    stats->peers += topic->role == TOPIC_SENDER ? partition_of(topic, topic->sender.ring) == 0
                                                : topic->role < TOPIC_ADMIN;
    return topic_visit_stats(topic, (stats_visitor){.on_sender = add_sender, .context = stats});
}
