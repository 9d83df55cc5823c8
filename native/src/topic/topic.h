/* A topic's handle. Java does its own sending and receiving, and uses this for the rest. */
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
    TOPIC_ADMIN, /* this and the next are no peers */
    TOPIC_READ_ONLY
} topic_role;

/* Messages that lie in a row. */
typedef struct span {
    records records;
    uint64_t cursor;
    uint32_t messages;
} span;

typedef struct sender_state {
    uint32_t ring;
    records records;
    uint64_t tail;
    uint32_t room_end;      /* as last found. This and the next count bytes, as a cursor does. */
    uint32_t announced_end; /* at most room_end */
    uint32_t claimed;
} sender_state;

typedef struct member_state {
    uint64_t generation;
    uint32_t slot;
    bool has_contenders;      /* or had: other slots bear the generation */
    bool must_check_liveness; /* there may be an orphan */
    uint64_t changes;         /* the census's, at the last liveness check */
    int64_t next_liveness_check_ns;
    uint32_t failures; /* of the message in a running handler's hands, or 0 */
} member_state;

/* A cursor whose counts are in full, since a watcher can fall any distance behind. */
typedef struct full_cursor {
    uint64_t messages;
    uint64_t bytes;
} full_cursor;

typedef struct watcher_state {
    full_cursor positions[MAX_RINGS];
    span copy; /* what is left of it, in private memory */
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
    uint32_t next_ring; /* where a receiver looks first, so that the rings take turns */
    union {
        sender_state sender;
        member_state member;
        watcher_state watcher;
    };
    mapping mappings[MAX_RINGS];
    mapping copies;
    notifier_slot notifier;
};

/* attach.c. `group` is for a member alone. */
tandem_status topic_attach(const task *t, topic_role role, const char *group,
                           const tandem_queue_options *options, tandem_topic **topic);

/* Opens an existing topic for upkeep, as no peer. */
tandem_status topic_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                   tandem_topic **topic);

/* rings.c */
tandem_status take_ring(tandem_topic *topic, const task *t);
tandem_status map_ring(tandem_topic *topic, uint32_t ring);

/* room.c: moves `*end`, a count of bytes, as far past the ring's tail as its sender may write. */
tandem_status find_room(const tandem_topic *topic, uint32_t ring, uint64_t tail, uint32_t *end);

/* roster.c */
tandem_status check_group_name(const task *t, const char *group);
tandem_status join_group(tandem_topic *topic, const task *t, const char *group);
/* Returns the entry's generation, or 0 if it has no group. */
uint64_t read_group(const tandem_topic *topic, uint32_t entry, char name[GROUP_NAME_BYTES]);
/* Starts every unstarted cursor. Anybody may, at any time. */
void start_cursors(const tandem_topic *topic);
tandem_status take_admin_lock(const tandem_topic *topic, const task *t);

/* slots.c */
tandem_status take_slot(tandem_topic *topic, const task *t);
/* Marks the slot as the group's. With no slot, it takes an orphan's, or returns false. */
bool enrol(tandem_topic *topic, bool has_slot);
/* Leaves the slot as an orphan, if it has a hold. */
void leave_slot(tandem_topic *topic);
/* Notes whether there are contenders, and may move to an orphan's slot. */
tandem_status liveness_check(tandem_topic *topic);
/* Lets the group have what is left in this receiver's hold. */
void return_batch(tandem_topic *topic);
tandem_status read_hold(tandem_topic *topic, uint64_t hold, span *held);

/* delivery_counts.c. These are about the receiver's own slot. */
uint32_t failures_at(const tandem_topic *topic, uint64_t cursor);
/* Counts a delivery of the message at the cursor. */
void count_delivery(tandem_topic *topic, uint64_t cursor);
/* To follow a liveness check, and so to come before any batch that has failed before, and after it.
 */
void review_delivery_counts(tandem_topic *topic);
void forget_delivery_counts(slot *s);
/* Sends a copy of the hold's first message to the dead letters. */
tandem_status post_first_held(tandem_topic *topic);

/* watcher.c */
tandem_status begin_watching(tandem_topic *topic, const task *t);
/* Fills watcher.copy from the next ring that has news, or answers TANDEM_EMPTY. The copy has no
 * messages if all that happened was a skip. */
tandem_status copy_news(tandem_topic *topic);
full_cursor read_tail(const ring_state *state);
/* Whether what has been read from this position on may have been overwritten: ANNOUNCED. */
bool is_lapped(const tandem_topic *topic, uint32_t ring, full_cursor p);

/* survey.c */
typedef struct surveyor {
    void (*on_sender)(void *context, const tandem_sender_stats *sender);
    void (*on_group)(void *context, const tandem_group_stats *group);
    void *context;
    holder_visitor on_holder; /* a group's holders follow it */
} surveyor;

tandem_status topic_survey(const tandem_topic *topic, surveyor s);
/* NULL, or what is corrupt. */
const char *topic_verify(tandem_topic *topic);

/* Reads a row's cursor in a ring, and the tail. False if they are corrupt. */
bool read_untaken(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t *cursor,
                  uint64_t *tail);

/* peek.c */
tandem_status topic_sample(tandem_topic *topic, sample *s);

/* wake.c */
/* Points the handle at the event count of its role. */
void choose_event_count(tandem_topic *topic);
/* Wakes a receiver of each group, and every watcher. */
void wake_receivers(const tandem_topic *topic, bool is_many);
/* To follow a sequentially consistent change that may free room in any ring. */
void wake_senders(const tandem_topic *topic);

/* topic_news.c */
/* A news_test. A watcher's progress is what it has copied, less what it has yet to hand over. */
bool topic_has_news(queue *q, uint32_t progress);
/* All that a watcher has copied or skipped, in all rings, modulo 2^32. 0 for any other handle. */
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

/* The census, the generations and the cursors are read sequentially consistently, for HELD and
 * FROZEN.
 */

ALWAYS_INLINE uint32_t count_at_most(const uint64_t *word, uint32_t limit) {
    uint64_t count = cpu_load64(word, SEQ_CST);
    return count < limit ? (uint32_t)count : limit;
}

ALWAYS_INLINE uint32_t rings_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->census.rings, MAX_RINGS);
}

ALWAYS_INLINE uint32_t slots_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->census.slots, MAX_SLOTS);
}

ALWAYS_INLINE uint32_t entries_used(const tandem_topic *topic) {
    return count_at_most(&topic->file->census.groups, MAX_GROUPS);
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

/* The slot's hold, or 0 if its group is gone. The hold is read first: a slot changes its generation
 * only after it has let go. */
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
    return row == KEEPER ? !has_groups(topic) : generation_at(topic, row) != 0;
}

static inline void raise_count(uint64_t *word, uint64_t count) {
    uint64_t seen = cpu_load64(word, SEQ_CST);
    while (seen < count && !cpu_cas64(word, &seen, count, SEQ_CST)) {
    }
}

/* Sequentially consistent, as event_count_notify_all asks, and so a release of the change itself.
 */
static inline void note_change(const tandem_topic *topic) {
    cpu_fetch_add64(&topic->file->census.changes, 1, SEQ_CST);
}

/* The rings take turns: this is the one after `ring`. */
ALWAYS_INLINE uint32_t ring_after(uint32_t ring, uint32_t rings) {
    return ring + 1 < rings ? ring + 1 : 0;
}

#endif
