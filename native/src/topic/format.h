/* A topic's file. docs/topic-design.md explains it.
 *
 *   | file_head | counters | generations | rings | slots | cursors | names | event counts |
 *   | ring 0 | ring 1 | ...
 *
 * Each sender appends records (queue/record.h) to a ring of its own. Each group has a cursor in
 * every ring. Each receiver has a slot, whose "hold" records the batch that it has taken and not
 * yet acknowledged. A file of zeros is an empty topic.
 *
 * The invariants of a topic, in C and in Java, in addition to those of queue/format.h:
 *
 * TAIL_LAST:   one store of a ring's tail publishes all the records before it. So a dead sender
 *              leaves nothing to repair, and the bytes past the tail mean nothing.
 * COVERED:     every message before a group's cursor is acknowledged, or is in the hold of one of
 *              the group's slots. So a receiver records its batch before it moves the cursor.
 * HELD:        nothing at or after a cursor, or a hold that has messages, is overwritten. As with a
 *              hazard pointer, a receiver first stores a hold with no messages, and then checks
 *              that the cursor has not moved. A sender reads the cursors, and then the holds. On
 *              each side, a full fence lies between the two steps.
 * LEFT_ALONE:  a search for a free slot locks none that has a group, unless all have one. So a
 *              receiver with no contender can always adopt an orphan before it takes newer
 *              messages.
 * FROZEN:      a sender takes no new room while a group's cursor is unstarted, or if `joins`
 *              changed while it read the cursors. A process that starts a cursor increments `joins`
 *              first, so the position that it copies has not been overwritten. One that removes a
 *              group increments `joins` before it clears the generation. So a sender cannot count
 *              one group, miss the next, and overlook RETENTION_ROW when both have been removed.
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
 *              that none of those event counts had waiters.
 * TRIED:       a delivery is recorded in the slot before its handler runs, and the record is
 *              cleared once the handler has returned. So a record that remains means that the
 *              delivery failed, even if the process was killed. A first delivery may be recorded in
 *              `in_hand`, and any delivery in `delivery_count`. The hold's next receiver first
 *              converts `in_hand` to `delivery_count`, and copies that to `suspect` if the message
 *              is not the hold's first.
 *
 * Do not assume any of these:
 * - that Java's drainInPlace records a first delivery before its handler has thrown;
 * - that a hold's messages are its own, since its receiver may have lost the race for the cursor;
 * - that a hold with no messages is at the start of a record, or is recent. */
#ifndef TANDEM_TOPIC_FORMAT_H
#define TANDEM_TOPIC_FORMAT_H

#include "queue/format.h"
#include "queue/peers.h"
#include "queue/record.h"

enum {
    MAX_RINGS = 512,
    MAX_SLOTS = 512,
    MAX_GROUPS = 128,
    RETENTION_ROW = MAX_GROUPS, /* its cursors retain the messages while there is no group */
    GROUP_NAME_BYTES = 256,
    MAX_BATCH = 1024,
    MAX_HELD = 32768, /* the batch of a Java relay */
    LARGEST_PAGE = 65536,
    ANNOUNCEMENTS_PER_LAP = 8,
    CHECKPOINTS = ANNOUNCEMENTS_PER_LAP - 1 /* so that each is set on every lap */
};

/* The bytes of the file that are locked. Those before MAX_LIVENESS_LOCKS are the liveness locks of
 * open handles. */
enum {
    RING_LOCKS = 0,
    SLOT_LOCKS = RING_LOCKS + MAX_RINGS,
    WATCHER_LOCKS = SLOT_LOCKS + MAX_SLOTS,
    ADMIN_LOCK = MAX_LIVENESS_LOCKS + 1, /* taken to remove a group, or to clear */
    ENTRY_LOCKS = ADMIN_LOCK + 1,        /* taken to fill in a new group's entry */
    /* A receiver that allocates a slot takes this before the slot's liveness lock, and keeps it. */
    ALLOCATION_LOCKS = ENTRY_LOCKS + MAX_GROUPS,
    /* A group's name lock is at this offset plus 48 bits of the name's hash. The group's receivers
     * hold it shared, and it is held exclusively to create or remove the group. */
    NAME_LOCKS = ALLOCATION_LOCKS + MAX_SLOTS
};

/* These counters seldom change, so reading them usually costs no cache miss. */
typedef struct counters {
    uint64_t changes; /* rises when receivers should check for new rings, contenders, orphans */
    uint64_t joins;   /* rises before a generation is issued or cleared, or cursors are started */
    uint64_t rings;   /* these three are high-water marks: no later entry has been used */
    uint64_t slots;
    uint64_t groups;
} counters;

typedef struct ring_state {
    _Alignas(SHARING_DISTANCE) uint64_t tail;
    /* If the topic overwrites, the last checkpoint in each part of the ring. A checkpoint is the
     * start of a record, so a peek can begin there. */
    uint64_t checkpoints[CHECKPOINTS];
    /* The sender's last announcement of how far it may write (ANNOUNCED). It is on a cache line
     * that stores to the tail do not disturb. */
    _Alignas(64) uint64_t reach; /* a 64-bit count of bytes; the sender writes only before it */
    uint64_t checkpoint;         /* the tail at that time, where a lapped watcher resumes */
    uint64_t sent_by_checkpoint; /* the 64-bit count of messages at the checkpoint */
    uint64_t attached;           /* still set if the sender died */
    event_count room_event_count;
} ring_state;

/* A slot that has a hold and no living receiver is an orphan, for its group to adopt. */
typedef struct slot {
    _Alignas(SHARING_DISTANCE) uint64_t hold; /* | ring + 1:16 | messages:16 | bytes:32 |, or 0 */
    uint64_t generation; /* its group's; the slot is void once that is removed */
    uint64_t attached;   /* attachment_of its receiver, even if that is dead */
    /* | deliveries:32 | a message's sequence in the hold's ring:32 |, or 0; see TRIED */
    uint64_t delivery_count;
    uint64_t suspect;
    /* The cursor of the message being handled, perhaps plus 1, or 0 for none. It is written for
     * each message, so it is on a cache line that no sender reads. */
    _Alignas(64) uint64_t in_hand;
} slot;

typedef struct topic_file {
    file_head head;
    counters counters;
    /* | serial:56 | entry:7 | 1 |, or 0 for no group. One store creates or removes a group. A
     * generation is odd, unlike a cursor, so an unstarted cursor holds its group's generation. */
    _Alignas(1024) uint64_t generations[MAX_GROUPS];
    _Alignas(4096) ring_state rings[MAX_RINGS];
    slot slots[MAX_SLOTS];
    uint64_t cursors[MAX_GROUPS + 1][MAX_RINGS]; /* the first message not yet taken */
    uint64_t names[MAX_GROUPS][GROUP_NAME_BYTES / sizeof(uint64_t)];
    event_count watchers_event_count;
    event_count group_event_counts[MAX_GROUPS];
} topic_file;

enum {
    FIRST_RING_OFFSET = 11 * LARGEST_PAGE
};

_Static_assert(offsetof(topic_file, counters) == 512 && offsetof(topic_file, cursors) == 135168 &&
                   sizeof(topic_file) <= FIRST_RING_OFFSET,
               "format 2");

/* Each ring is mapped by itself, so it starts on a page. */
ALWAYS_INLINE uint32_t ring_stride(uint32_t capacity) {
    return capacity > LARGEST_PAGE ? capacity : LARGEST_PAGE;
}

ALWAYS_INLINE uint64_t ring_offset(uint32_t capacity, uint32_t ring) {
    return FIRST_RING_OFFSET + (uint64_t)ring * ring_stride(capacity);
}

ALWAYS_INLINE uint64_t hold_of(uint32_t ring, uint64_t cursor, uint32_t messages) {
    return (uint64_t)(ring + 1) << 48 | (uint64_t)messages << 32 | bytes_in(cursor);
}

/* If there is no hold, the result is not the number of any ring. */
ALWAYS_INLINE uint32_t ring_held(uint64_t hold) {
    return (uint32_t)(hold >> 48) - 1;
}

ALWAYS_INLINE uint32_t messages_held(uint64_t hold) {
    return (uint16_t)(hold >> 32);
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
