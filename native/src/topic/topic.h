/* A topic's handle. Java does its own sending and receiving, and uses this handle for everything
 * else. */
#ifndef TANDEM_TOPIC_INTERNAL_H
#define TANDEM_TOPIC_INTERNAL_H

#include "queue/error.h"
#include "queue/notifier.h"
#include "queue/sample.h"
#include "queue/waiter.h"
#include "tandem/topic.h"
#include "topic/format.h"

typedef enum topic_role {
    TOPIC_SENDER,
    TOPIC_MEMBER, /* a receiver in a group */
    TOPIC_WATCHER,
    TOPIC_ADMIN, /* this role and the next take no liveness lock, and do not count as peers */
    TOPIC_READ_ONLY
} topic_role;

/* Consecutive messages of one ring. */
typedef struct span {
    records records;
    uint64_t cursor;
    uint32_t messages;
} span;

typedef struct sender_state {
    uint32_t ring;
    records records;
    uint64_t tail;
    uint32_t room_end;      /* as last computed. This and the next count bytes, as a cursor does. */
    uint32_t announced_end; /* at most room_end */
    uint32_t claimed;
} sender_state;

typedef struct member_state {
    uint64_t generation;
    uint32_t slot;
    bool has_contenders;      /* other slots have the group's generation, even dead ones */
    bool must_check_liveness; /* there may be an orphan */
    uint64_t changes;         /* the file's `changes` at the last liveness check */
    int64_t next_liveness_check_ns;
    uint32_t failures; /* earlier failed deliveries of the message being handled, or 0 */
} member_state;

/* A cursor with 64-bit counts, since a watcher can fall any distance behind. */
typedef struct full_cursor {
    uint64_t messages;
    uint64_t bytes;
} full_cursor;

typedef struct watcher_state {
    full_cursor positions[MAX_RINGS];
    span copy; /* the undelivered part of the last copy, in private memory */
    uint32_t copied_ring;
    uint64_t missed;
} watcher_state;

typedef struct mapping {
    char *bytes;
    bool is_lent; /* Java has views of it, and will unmap it */
} mapping;

struct tandem_topic {
    queue queue; /* first, so that the JNI glue can treat all kinds alike */
    topic_file *file;
    uint32_t capacity;
    topic_role role;
    bool in_call;       /* a claim is open, or a handler is running */
    uint32_t next_ring; /* the ring that a receiver polls first; it rotates, for fairness */
    union {
        sender_state sender;
        member_state member;
        watcher_state watcher;
    };
    mapping mappings[MAX_RINGS];
    mapping copies;
    notifier_slot notifier;
};

/* attach.c. Only a TOPIC_MEMBER uses `group`. */
tandem_status topic_attach(const task *t, topic_role role, const char *group,
                           const tandem_queue_options *options, tandem_topic **topic);

/* Opens an existing topic for administration. The handle does not count as a peer. */
tandem_status topic_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                   tandem_topic **topic);

/* rings.c */
tandem_status take_ring(tandem_topic *topic, const task *t);
tandem_status map_ring(tandem_topic *topic, uint32_t ring);

/* room.c: moves `*end`, a count of bytes, as far past the ring's tail as its sender may write. */
tandem_status find_room(const tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t *end);

/* groups.c */
tandem_status check_group_name(const task *t, const char *group);
tandem_status join_group(tandem_topic *topic, const task *t, const char *group);
/* Returns the entry's generation, or 0 if it has no group. */
uint64_t read_group(const tandem_topic *topic, uint32_t entry, char name[GROUP_NAME_BYTES]);
/* Gives every unstarted cursor its starting position. Any handle may call it at any time. */
void start_cursors(const tandem_topic *topic);
tandem_status take_admin_lock(const tandem_topic *topic, const task *t);

/* slots.c */
tandem_status take_slot(tandem_topic *topic, const task *t);
/* Assigns the receiver's slot to its group. A receiver that has no slot takes an orphan's, and the
 * result is false if there is none. */
bool assign_slot(tandem_topic *topic, bool has_slot);
/* Releases the receiver's slot. If it still holds messages, it becomes an orphan. */
void leave_slot(tandem_topic *topic);
/* Records whether the receiver has contenders, and may move it to an orphan's slot. */
tandem_status liveness_check(tandem_topic *topic);
/* Returns the rest of this receiver's hold to its group. */
void return_batch(tandem_topic *topic);
tandem_status read_hold(tandem_topic *topic, uint64_t hold, span *held);

/* delivery_counts.c. These work on the receiver's own slot. */
uint32_t failures_at(const tandem_topic *topic, uint64_t cursor);
/* Counts a delivery of the message at the cursor. */
void count_delivery(tandem_topic *topic, uint64_t cursor);
/* Turns a record in `in_hand` into a delivery count, and clears counts that no longer apply. It
 * follows each liveness check, and so runs both before and after any batch that has failed
 * before. */
void review_delivery_counts(tandem_topic *topic);
void forget_delivery_counts(slot *s);
/* Sends a copy of the hold's first message to the dead letters. */
tandem_status post_first_held(tandem_topic *topic);

/* watcher.c */
tandem_status begin_watching(tandem_topic *topic, const task *t);
/* Fills watcher.copy from the next ring that has new messages, or returns TANDEM_EMPTY. The copy
 * has no messages if the watcher only skipped ahead. */
tandem_status copy_new_messages(tandem_topic *topic);
full_cursor read_tail(const ring_state *state);
/* Whether what has been read from this position on may have been overwritten: ANNOUNCED. */
bool is_lapped(const tandem_topic *topic, uint32_t ring, full_cursor p);

/* stats.c */
typedef struct stats_visitor {
    void (*on_sender)(void *context, const tandem_sender_stats *sender);
    void (*on_group)(void *context, const tandem_group_stats *group);
    void *context;
    holder_visitor on_holder; /* a group's holders follow it */
} stats_visitor;

tandem_status topic_visit_stats(const tandem_topic *topic, stats_visitor s);
/* Returns NULL if the topic is sound, or else a description of what is corrupt. */
const char *topic_verify(tandem_topic *topic);

/* Reads a row's cursor in a ring, and the tail. Returns false if they are corrupt. */
bool read_untaken(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t *cursor,
                  uint64_t *tail);

/* peek.c */
tandem_status topic_sample(tandem_topic *topic, sample *s);

/* wake.c */
/* Points the handle at the event count of its role. */
void choose_event_count(tandem_topic *topic);
/* Wakes a receiver of each group, and every watcher. */
void wake_receivers(const tandem_topic *topic, bool is_many);
/* Wakes every sender. Call it after a sequentially consistent change that may free room in any
 * ring. */
void wake_senders(const tandem_topic *topic);

/* topic_event_loop.c */
/* The topic's readiness_test. A watcher's `progress` is the number of messages that it has copied,
 * less those that it has yet to deliver. */
bool topic_is_ready(queue *q, uint32_t progress);
/* Returns how many messages a watcher has copied or skipped in all rings, modulo 2^32, or 0 for any
 * other handle. */
uint32_t topic_messages_copied(const tandem_topic *topic);

/* clear.c */
tandem_status topic_clear(tandem_topic *topic, const task *t, uint64_t *discarded);

ALWAYS_INLINE slot *own_slot(const tandem_topic *topic) {
    return &topic->file->slots[topic->member.slot];
}

ALWAYS_INLINE bool topic_overwrites(const tandem_topic *topic) {
    return topic->queue.identity.kind & OVERWRITES;
}

ALWAYS_INLINE tandem_status topic_admit(const tandem_topic *topic, bool sends) {
    if (UNLIKELY((topic->role == TOPIC_SENDER) != sends || topic->in_call)) {
        return TANDEM_INVALID;
    }
    return queue_is_shut_down(&topic->queue) ? TANDEM_CLOSED : TANDEM_OK;
}

ALWAYS_INLINE tandem_status records_of(tandem_topic *topic, uint32_t ring, records *found) {
    tandem_status status = topic->mappings[ring].bytes != NULL ? TANDEM_OK : map_ring(topic, ring);
    *found = (records){topic->mappings[ring].bytes, topic->capacity};
    return status;
}

/* Finds the cursor after a span. */
static inline tandem_status skip_records(span s, uint64_t *end) {
    *end = s.cursor;
    tandem_message unused;
    for (uint32_t i = 0; i < s.messages; i++) {
        if (read_record(s.records, end, &unused, RELAXED) != TANDEM_OK) {
            return TANDEM_BAD_FILE;
        }
    }
    return TANDEM_OK;
}

/* The counters, the generations and the cursors are read with sequentially consistent loads, for
 * HELD and FROZEN. */

ALWAYS_INLINE uint32_t count_at_most(const uint64_t *word, uint32_t limit) {
    uint64_t count = cpu_load64(word, SEQ_CST);
    return count < limit ? (uint32_t)count : limit;
}

ALWAYS_INLINE uint32_t rings_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->counters.rings, MAX_RINGS);
}

ALWAYS_INLINE uint32_t slots_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->counters.slots, MAX_SLOTS);
}

ALWAYS_INLINE uint32_t entries_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->counters.groups, MAX_GROUPS);
}

ALWAYS_INLINE uint64_t generation_at(const tandem_topic *topic, uint32_t entry) {
    return cpu_load64(&topic->file->generations[entry], SEQ_CST);
}

ALWAYS_INLINE uint64_t cursor_at(const tandem_topic *topic, uint32_t row, uint32_t ring) {
    return cpu_load64(&topic->file->cursors[row][ring], SEQ_CST);
}

/* Acquire, for TAIL_LAST. */
ALWAYS_INLINE uint64_t tail_at(const tandem_topic *topic, uint32_t ring) {
    return cpu_load64(&topic->file->rings[ring].tail, ACQUIRE);
}

ALWAYS_INLINE bool is_in_force(const tandem_topic *topic, uint64_t generation) {
    return generation != 0 && generation == generation_at(topic, entry_in(generation));
}

/* Returns the slot's hold, or 0 if its group has been removed. The hold is read first, because a
 * slot changes its generation only after its hold has been released. */
ALWAYS_INLINE uint64_t hold_in_force(const tandem_topic *topic, const slot *s) {
    uint64_t hold = cpu_load64(&s->hold, SEQ_CST);
    return is_in_force(topic, cpu_load64(&s->generation, ACQUIRE)) ? hold : 0;
}

static inline bool has_groups(const tandem_topic *topic) {
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        if (generation_at(topic, entry) != 0) {
            return true;
        }
    }
    return false;
}

static inline bool is_row_in_use(const tandem_topic *topic, uint32_t row) {
    return row == RETENTION_ROW ? !has_groups(topic) : generation_at(topic, row) != 0;
}

static inline void raise_count(uint64_t *word, uint64_t count) {
    uint64_t seen = cpu_load64(word, SEQ_CST);
    while (seen < count && !cpu_cas64(word, &seen, count, SEQ_CST)) {
    }
}

/* The increment is sequentially consistent, as event_count_notify_all requires, so it also releases
 * the change that it reports. */
static inline void note_change(const tandem_topic *topic) {
    cpu_fetch_add64(&topic->file->counters.changes, 1, SEQ_CST);
}

/* Returns the ring after `ring`, in round-robin order. */
ALWAYS_INLINE uint32_t ring_after(uint32_t ring, uint32_t rings) {
    return ring + 1 < rings ? ring + 1 : 0;
}

#endif
