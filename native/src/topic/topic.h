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

/* What a handle is opened as. */
typedef struct topic_request {
    topic_role role;
    const char *group;   /* a member's; or one that an administrator is to create; or NULL */
    uint64_t partitions; /* the set that a receiver reads, or 0 for all */
} topic_request;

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
    uint32_t announced_end; /* in bytes, as a cursor counts them */
    uint32_t claimed;
    const event_count *waiters_flag;
    tandem_topic *root; /* the handle that the user opened, if this one is a partition's */
    tandem_topic *_Atomic partitions[TANDEM_MAX_PARTITIONS];
} sender_state;

typedef struct member_state {
    uint64_t generation;
    uint32_t slot;
    uint32_t is_liveness_check_due; /* a notifier thread sets it */
    uint64_t failures;              /* that word of the batch in hand, or 0 */
} member_state;

/* A cursor with 64-bit counts. */
typedef struct full_cursor {
    uint64_t messages;
    uint64_t bytes;
} full_cursor;

typedef struct watcher_state {
    full_cursor positions[MAX_RINGS];
    uint64_t barriers_passed[MAX_RINGS];
    span copy; /* the undelivered part of the last copy, in private memory */
    uint32_t copied_ring;
} watcher_state;

typedef struct mapping {
    char *_Atomic bytes;
    bool is_lent; /* Java has views of it, and will unmap it */
} mapping;

/* Rings that are mapped together. */
typedef struct segment {
    uint32_t number;
    uint32_t first_ring;
    uint64_t bytes;
} segment;

enum {
    SEGMENTS = 10
};

#define LIVENESS_CHECK_PERIOD_NS (100 * NANOS_PER_MILLI)

struct tandem_topic {
    queue queue; /* first, so that the JNI glue can treat all kinds alike */
    topic_file *file;
    uint32_t capacity;
    uint32_t partitions;
    topic_role role;
    bool in_call;       /* a claim is open, or a handler is running */
    uint32_t next_ring; /* the ring that a receiver polls first; it rotates, for fairness */
    uint64_t skipped_partitions; /* the set that a receiver does not read */
    uint64_t missed;
    int64_t next_liveness_check_ns;
    union {
        sender_state sender;
        member_state member;
        watcher_state watcher;
    };
    char *_Atomic ring_bytes[MAX_RINGS]; /* NULL until the ring is known to be in the file */
    mapping segments[SEGMENTS];
    mapping copies;
    notifier_slot notifier;
};

/* attach.c */
tandem_status topic_attach(const task *t, topic_request request,
                           const tandem_queue_options *options, tandem_topic **topic);
/* Opens an existing topic for administration. The handle does not count as a peer. */
tandem_status topic_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                   tandem_topic **topic);
/* Opens a handle of its own for one of a sender's other partitions. */
tandem_status topic_open_partition(const tandem_topic *sender, uint32_t partition,
                                   tandem_topic **topic, tandem_error *error);

/* migrate.c: the topic's queue_kind.upgrade. */
tandem_status migrate_topic(const task *t, queue *q);

/* rings.c */
tandem_status take_ring(tandem_topic *topic, const task *t, uint32_t partition);
bool has_sender(const tandem_topic *topic, uint32_t ring);

/* mappings.c. Any of a handle's threads may map a ring. */
segment segment_of(const tandem_topic *topic, uint32_t ring);
bool is_in_file(const tandem_topic *topic, uint32_t ring);
tandem_status reserve_and_map(tandem_topic *topic, const task *t, uint32_t ring);
tandem_status map_ring(tandem_topic *topic, uint32_t ring);
void unmap_rings(tandem_topic *topic);

/* room.c: moves the sender's `announced_end` at least `wanted` bytes past its tail, if there is
 * that much room. */
tandem_status announce_room(tandem_topic *topic, uint32_t wanted);

/* history.c */
/* Tells watchers and new groups that the sender may write up to `end`: ANNOUNCED. */
void announce(const tandem_topic *topic, uint32_t end);
full_cursor read_tail(const tandem_topic *topic, uint32_t ring);
/* Whether what has been read from this position on may have been overwritten: ANNOUNCED. */
bool is_lapped(const tandem_topic *topic, uint32_t ring, full_cursor p);
/* The oldest intact checkpoint that is at most this far behind the tail, or else the tail. */
full_cursor oldest_intact(const tandem_topic *topic, uint32_t ring, uint32_t most_bytes);
void forget_history(const tandem_topic *topic, uint32_t ring, uint64_t tail);

/* barriers.c */
/* Returns whether a new sender's barriers would fit in a ring that this handle has allocated. */
bool make_room_for_barriers(const tandem_topic *topic, uint32_t ring);
void add_barriers(const tandem_topic *topic);
/* Moves `*passed` past the barriers that the receiver has met, and lowers `*most` to the number of
 * messages between its position and the next. */
tandem_status pass_barriers(tandem_topic *topic, uint32_t ring, uint64_t *passed, uint32_t *most);

/* cursors.c */
/* The oldest started cursor of any group, or else that of RETENTION_ROW (KEPT). */
uint64_t oldest_cursor(const tandem_topic *topic, uint32_t ring, bool *has_unstarted);
/* These give unstarted cursors their positions. Any handle may call them at any time. */
void start_cursor(const tandem_topic *topic, uint64_t generation, uint32_t ring);
void start_group(const tandem_topic *topic, uint32_t entry);
/* Returns how many messages came before a started group's first. */
uint64_t count_missed(const tandem_topic *topic, uint32_t entry);

/* groups.c */
tandem_status check_group_name(const task *t, const char *group);
/* Finds or creates a group, and joins it if the handle is a member. */
tandem_status open_group(tandem_topic *topic, const task *t, const char *group, uint32_t flags);
void leave_group(tandem_topic *topic);
/* Returns the entry's generation, or 0 if it has no group. */
uint64_t read_group(const tandem_topic *topic, uint32_t entry, char name[GROUP_NAME_BYTES]);
/* Removes the temporary groups that have no receiver, without waiting. The handle must be in no
 * group. */
void remove_ended_groups(const tandem_topic *topic);
tandem_status take_admin_lock(const tandem_topic *topic, const task *t);

/* slots.c */
/* Gives the receiver a slot, which belongs to no group until occupy_slot. */
tandem_status take_slot(tandem_topic *topic, const task *t);
void occupy_slot(const tandem_topic *topic);
void leave_slot(const tandem_topic *topic);
/* Releases the batches and the slots of a group's dead receivers. The caller must keep the group
 * from being removed. */
void recover_dead_receivers(const tandem_topic *topic, uint64_t generation);
/* The same for those that own a lock of the receiver's group, if a liveness check is due. */
void check_owners(tandem_topic *topic);
bool has_receiver(const tandem_topic *topic, uint32_t slot);

/* batch.c: the delivery of a group's messages. */
typedef enum ring_outlook {
    RING_IDLE,
    RING_READY,
    RING_LOCKED, /* by another receiver */
    RING_BARRED
} ring_outlook;

typedef struct batch_in_hand {
    span span;
    uint64_t tail;
    uint32_t ring;
    batch_mode mode;
} batch_in_hand;

/* It changes nothing, so any of the handle's threads may call it. */
ring_outlook outlook_of(tandem_topic *topic, uint32_t ring);
/* Whether the ring is ready, perhaps after a takeover. */
bool can_acquire(tandem_topic *topic, uint32_t ring);
/* Locks `b->ring`, unless this receiver has, and takes up to `b->span.messages` of it. It may raise
 * `b->mode` to RECORDED. With any result but TANDEM_OK, it leaves the ring unlocked. */
tandem_status acquire_batch(tandem_topic *topic, batch_in_hand *b);
/* Moves the cursor to the first message that is not acknowledged, and unlocks the ring. It fails
 * only if it could not move a dead letter. */
tandem_status release_batch(tandem_topic *topic, uint32_t ring, uint64_t acknowledged,
                            bool has_failed);
/* Releases a lock whose owner, in this slot, has gone. */
void release_abandoned(const tandem_topic *topic, uint32_t entry, uint32_t lock, slot *owner);

/* watcher.c */
tandem_status begin_watching(tandem_topic *topic, const task *t);
/* Fills watcher.copy from the next ring that has new messages, or returns TANDEM_EMPTY. The copy
 * has no messages if the watcher only skipped ahead. */
tandem_status copy_new_messages(tandem_topic *topic);

/* stats.c */
typedef struct stats_visitor {
    void (*on_sender)(void *context, const tandem_sender_stats *sender);
    void (*on_group)(void *context, const tandem_group_stats *group);
    void *context;
    holder_visitor on_holder; /* a group's holders follow it */
    void (*on_partitions)(void *context, uint32_t partitions);
} stats_visitor;

tandem_status topic_visit_stats(const tandem_topic *topic, stats_visitor s);
/* Reads a row's cursor in a ring, and the tail. Returns false if they are corrupt. */
bool read_backlog(const tandem_topic *topic, uint32_t row, uint32_t ring, uint64_t *cursor,
                  uint64_t *tail);

/* verify.c: returns NULL if the topic is sound, or else a description of what is corrupt. */
const char *topic_verify(tandem_topic *topic);

/* peek.c */
tandem_status topic_sample(tandem_topic *topic, sample *s);

/* wake.c */
/* Points the handle at the event count of its role. */
void choose_event_count(tandem_topic *topic);
/* Wakes a receiver of each group, and every watcher. */
void wake_receivers(const tandem_topic *topic, bool is_many);
/* Wakes the receivers that may have found a ring locked or barred, if it has messages. Call it
 * after unlocking a ring. */
void wake_contenders(tandem_topic *topic);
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
/* Moves the cursor to `discard_to`, if that is set. No batch of the ring may be in hand. */
void finish_discarding(const tandem_topic *topic, uint32_t entry, uint32_t ring);

ALWAYS_INLINE slot *own_slot(const tandem_topic *topic) {
    return &topic->file->slots[topic->member.slot];
}

ALWAYS_INLINE uint32_t own_entry(const tandem_topic *topic) {
    return entry_in(topic->member.generation);
}

ALWAYS_INLINE uint32_t partition_of(const tandem_topic *topic, uint32_t ring) {
    return ring % topic->partitions;
}

ALWAYS_INLINE bool reads_ring(const tandem_topic *topic, uint32_t ring) {
    return LIKELY(topic->skipped_partitions == 0) ||
           !(topic->skipped_partitions >> partition_of(topic, ring) & 1);
}

ALWAYS_INLINE uint64_t *lock_of(const tandem_topic *topic, uint32_t entry, uint32_t ring) {
    uint32_t first = topic->partitions > 1 ? partition_of(topic, ring) : ring;
    return &topic->file->deliveries[entry][first].owner;
}

ALWAYS_INLINE uint64_t cursor_of(full_cursor p) {
    return moved(0, (uint32_t)p.messages, (uint32_t)p.bytes);
}

/* The full counts of a cursor that is at most a lap behind the tail. */
ALWAYS_INLINE full_cursor widen_behind(full_cursor tail, uint64_t cursor) {
    return (full_cursor){tail.messages - (uint32_t)((uint32_t)tail.messages - messages_in(cursor)),
                         tail.bytes - (uint32_t)((uint32_t)tail.bytes - bytes_in(cursor))};
}

/* The 64-bit count of messages at a cursor that has just been read. */
static inline uint64_t messages_before(const tandem_topic *topic, uint32_t ring, uint64_t cursor) {
    return widen_behind(read_tail(topic, ring), cursor).messages;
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
    tandem_status status = topic->ring_bytes[ring] != NULL ? TANDEM_OK : map_ring(topic, ring);
    *found = (records){topic->ring_bytes[ring], topic->capacity};
    return status;
}

/* The counters, the generations and the cursors are read with sequentially consistent loads, for
 * FROZEN. */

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

ALWAYS_INLINE uint64_t joins_of(const tandem_topic *topic) {
    return cpu_load64(&topic->file->counters.joins, SEQ_CST);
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

ALWAYS_INLINE bool is_temporary(const tandem_topic *topic, uint32_t entry) {
    return cpu_load64(&topic->file->group_flags[entry], ACQUIRE) & TANDEM_TEMPORARY;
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

/* Returns the ring after `ring`, in round-robin order. */
ALWAYS_INLINE uint32_t ring_after(uint32_t ring, uint32_t rings) {
    return ring + 1 < rings ? ring + 1 : 0;
}

#endif
