/* A topic's file. docs/topic-design.md explains it.
 *
 *   | file_head | counters | groups | rings | slots | cursors | names | event counts | deliveries |
 *   | histories | ring 0's records, and its barriers | ring 1's | ...
 *
 * A sender appends records (queue/record.h) to a ring of its own in each partition that it uses.
 * Each group has a cursor in every ring, and each receiver has a slot. A file of zeros is an empty
 * topic.
 *
 * The invariants of a topic, in C and in Java, in addition to those of queue/format.h:
 *
 * TAIL_LAST:   one store of a ring's tail publishes all the records before it. So a dead sender
 *              leaves nothing to repair, and the bytes past the tail mean nothing.
 * LOCKED:      a receiver holds its group's lock on a ring from before it reads the cursor until it
 *              has moved the cursor past what is acknowledged. A sender overwrites nothing at or
 *              after a cursor. In a topic with partitions, a partition's rings share one lock.
 * NAMED:       a lock names its owner's slot, and a slot is not used again while a lock names it.
 *              So the slot's liveness lock shows whether the owner is dead.
 * TRIED:       a batch that is RECORDED has the cursor of each message stored in its slot before
 *              the handler runs. So a takeover knows what was acknowledged, and what to blame.
 * DISCARDED:   clearing moves no cursor whose lock is held, but leaves `discard_to` for the owner.
 *              Clearing stores that word and then reads the lock, and a receiver takes the lock and
 *              then reads that word, so at least one sees the other.
 * SUCCEEDED:   before a sender's first message, its ring gets barriers for all that ended senders
 *              have left in the partition's other rings. A sender stores `inherited` before it
 *              takes its ring's liveness lock. So such messages end at `inherited` if that lock is
 *              held, and otherwise at the tail.
 * FROZEN:      a sender uses the room that it has announced only if no cursor was unstarted, and
 *              `joins` did not change from before it read the cursors until after it announced. A
 *              process that starts a cursor increments `joins` first, and then reads the other
 *              cursors and `reach`, so the position that it chooses is not overwritten. One that
 *              removes a group increments `joins` before it clears the generation. So a sender
 *              cannot count one group, miss the next, and overlook RETENTION_ROW when both have
 *              been removed.
 * KEPT:        while no group is started, the cursors of RETENTION_ROW act as a group's. Removing a
 *              group first copies its cursors there, and a lock serializes removals. So the row can
 *              move back, and only FROZEN keeps the messages that it then points to from being
 *              overwritten.
 * ANNOUNCED:   a sender writes only before `reach`, which never decreases. So a watcher's copy is
 *              intact if, after the copy, `reach` is at most a lap past its start.
 * FLAGGED:     receivers sleep on their group's event count or on the watchers', but senders read
 *              only the has-waiters flag, which is the head's MESSAGES_EVENT. After a waiter
 *              registers on its own event count, it gives the flag a new value with the waiter bit
 *              set. A sender clears that bit only if the flag has not changed since before it saw
 *              that none of those event counts had waiters. */
#ifndef TANDEM_TOPIC_FORMAT_H
#define TANDEM_TOPIC_FORMAT_H

#include "queue/format.h"
#include "queue/peers.h"
#include "queue/record.h"

enum {
    MAX_RINGS = 512, /* a ring's partition is its number modulo the number of partitions */
    MAX_SLOTS = 512,
    MAX_GROUPS = 128,
    RETENTION_ROW = MAX_GROUPS, /* its cursors retain the messages while there is no group */
    GROUP_NAME_BYTES = 256,
    MAX_BATCH = 1024,
    MAX_RELAY_BATCH = 32768,
    MAX_BARRIERS = 2048,
    LARGEST_PAGE = 65536,
    CHECKPOINTS = 32 /* a sender announces this many times in a lap */
};

/* The bytes of the file that are locked. Those before MAX_LIVENESS_LOCKS count as peers. */
enum {
    RING_LOCKS = 0, /* the liveness locks of partition 0's rings, of which each sender has one */
    SLOT_LOCKS = RING_LOCKS + MAX_RINGS,
    WATCHER_LOCKS = SLOT_LOCKS + MAX_SLOTS,
    MIGRATION_LOCK = MAX_LIVENESS_LOCKS,
    ADMIN_LOCK,  /* taken to remove a group, or to clear */
    ENTRY_LOCKS, /* taken to fill in a new group's entry */
    /* A group's receivers hold this shared, unless one is exclusive. */
    MEMBER_LOCKS = ENTRY_LOCKS + MAX_GROUPS,
    /* A sender takes this before its ring's liveness lock, and keeps it. */
    ALLOCATION_LOCKS = MEMBER_LOCKS + MAX_GROUPS,
    OTHER_RING_LOCKS = ALLOCATION_LOCKS + MAX_RINGS, /* as RING_LOCKS, for the other partitions */
    /* A group's name lock is at this offset plus 48 bits of the name's hash. The group's receivers
     * hold it shared, and it is held exclusively to create or remove the group. */
    NAME_LOCKS = OTHER_RING_LOCKS + MAX_RINGS
};

/* These counters seldom change, so reading them usually costs no cache miss. */
typedef struct counters {
    uint64_t unused;
    uint64_t joins; /* rises before a generation is issued or cleared, or cursors are started */
    uint64_t rings; /* these three are high-water marks: no later entry has been used */
    uint64_t slots;
    uint64_t groups;
    uint64_t migration_steps; /* see migrate.c */
} counters;

typedef struct ring_state {
    _Alignas(SHARING_DISTANCE) uint64_t tail;
    /* The sender's last announcement of how far it may write (ANNOUNCED). It is on a cache line
     * that stores to the tail do not disturb. */
    _Alignas(64) uint64_t reach; /* a 64-bit count of bytes; the sender writes only before it */
    uint64_t checkpoint;         /* the tail at that time */
    uint64_t sent_by_checkpoint; /* the 64-bit count of messages at the checkpoint */
    uint64_t attached;           /* still set if the sender died */
    event_count room_event_count;
    _Alignas(8) uint64_t barriers; /* how many the ring has ever had */
} ring_state;

/* All but the checkpoints are 64-bit counts. */
typedef struct ring_history {
    /* For each part of the ring, the first checkpoint at or after its start. */
    _Alignas(64) uint64_t checkpoints[CHECKPOINTS];
    uint64_t inherited;     /* the messages that were sent before its sender opened */
    uint64_t first_barrier; /* those before it are forgotten */
    uint64_t received;      /* what every group had acknowledged when one last started behind it */
} ring_history;

/* A group may handle this ring's messages from the 64-bit count `from` on only when it has
 * acknowledged that many of another ring's. The barriers are a circular array after the records. */
typedef struct barrier {
    uint64_t from;
    uint64_t after; /* | messages:55 | ring:9 | */
} barrier;

/* How a batch's messages are acknowledged. */
typedef enum batch_mode {
    UNRECORDED, /* one by one, but a death repeats them all and is blamed on none */
    RECORDED,   /* one by one (TRIED) */
    TOGETHER,   /* all at once, but each is recorded (TRIED) */
    POLLED      /* with no handler, so that nothing can be a failure of the message */
} batch_mode;

typedef struct slot {
    /* | batch_mode:16 | ring + 1:16 | the sequence at its end:32 |, or 0 if no handler has one */
    _Alignas(SHARING_DISTANCE) uint64_t batch;
    uint64_t generation; /* its group's; the slot is void once that is removed */
    uint64_t attached;   /* attachment_of its receiver, even if that is dead */
    uint64_t in_hand;    /* the cursor of the message being handled, or of the batch's end */
} slot;

/* In `failures`: a batch that ended at this sequence failed, but no one message is to blame. */
#define UNBLAMED (UINT64_C(1) << 63)

/* A group's state in a ring, but for the cursor, which senders read. */
typedef struct delivery_state {
    uint64_t owner;    /* the lock: a slot + 1, or 0. A partition's is that of its first ring. */
    uint64_t failures; /* | UNBLAMED:1 | failed deliveries:31 | sequence:32 |, or 0 */
    uint64_t barriers_passed;
    uint64_t discard_to; /* a cursor + 1, or 0 (DISCARDED) */
} delivery_state;

typedef struct topic_file {
    file_head head;
    counters counters;
    /* | serial:56 | entry:7 | 1 |, or 0 for no group. One store creates or removes a group. A
     * generation is odd, unlike a cursor, so an unstarted cursor holds its group's generation. */
    _Alignas(1024) uint64_t generations[MAX_GROUPS];
    uint64_t group_flags[MAX_GROUPS]; /* TANDEM_START_AT_LATEST and TANDEM_TEMPORARY */
    uint64_t missed[MAX_GROUPS];      /* the messages before its start + 1, or 0 if uncounted */
    ring_state rings[MAX_RINGS];
    slot slots[MAX_SLOTS];
    uint64_t cursors[MAX_GROUPS + 1][MAX_RINGS]; /* the first message not yet acknowledged */
    uint64_t names[MAX_GROUPS][GROUP_NAME_BYTES / sizeof(uint64_t)];
    event_count watchers_event_count;
    event_count group_event_counts[MAX_GROUPS];
    _Alignas(4096) delivery_state deliveries[MAX_GROUPS][MAX_RINGS];
    ring_history histories[MAX_RINGS];
} topic_file;

enum {
    FIRST_RING_OFFSET = 46 * LARGEST_PAGE
};

_Static_assert(offsetof(topic_file, counters) == 512 && offsetof(topic_file, cursors) == 135168 &&
                   offsetof(topic_file, histories[1]) == 2797888 &&
                   sizeof(topic_file) <= FIRST_RING_OFFSET,
               "format 3");

/* A ring can be mapped by itself, so it starts on a page. */
ALWAYS_INLINE uint32_t ring_stride(uint32_t capacity) {
    return (uint32_t)(capacity + MAX_BARRIERS * sizeof(barrier) + LARGEST_PAGE - 1) &
           -(uint32_t)LARGEST_PAGE;
}

ALWAYS_INLINE uint64_t ring_offset(uint32_t capacity, uint32_t ring) {
    return FIRST_RING_OFFSET + (uint64_t)ring * ring_stride(capacity);
}

ALWAYS_INLINE uint64_t batch_word(batch_mode mode, uint32_t ring, uint32_t end) {
    return (uint64_t)mode << 48 | (uint64_t)(ring + 1) << 32 | end;
}

/* If there is no batch, the result is not the number of any ring. */
ALWAYS_INLINE uint32_t ring_of_batch(uint64_t word) {
    return (uint32_t)(uint16_t)(word >> 32) - 1;
}

ALWAYS_INLINE uint32_t mode_of_batch(uint64_t word) {
    return (uint32_t)(word >> 48);
}

ALWAYS_INLINE uint64_t failures_word(uint32_t failures, uint32_t sequence) {
    return (uint64_t)failures << 32 | sequence;
}

/* How often the message with this sequence has failed. */
ALWAYS_INLINE uint32_t failures_in(uint64_t word, uint32_t sequence) {
    return (uint32_t)word == sequence ? (uint32_t)((word & ~UNBLAMED) >> 32) : 0;
}

ALWAYS_INLINE uint64_t generation_of(uint64_t serial, uint32_t entry) {
    return serial << 8 | entry << 1 | 1;
}

ALWAYS_INLINE uint32_t entry_in(uint64_t generation) {
    return (uint32_t)(generation >> 1) % MAX_GROUPS;
}

ALWAYS_INLINE bool is_unstarted(uint64_t cursor) {
    return cursor & 1;
}

#endif
