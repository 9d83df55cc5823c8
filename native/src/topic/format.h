/* A topic's file. docs/topic-design.md explains it.
 *
 *   | file_head | census | generations | rings | slots | cursors | names | event counts | ring 0 |
 * ring 1 |
 * ...
 *
 * Each sender appends records (queue/record.h) to a ring of its own. Each group has a cursor in
 * every ring, and each receiver a slot, which says what batch it holds. A file of zeros is an
 * empty topic.
 *
 * The invariants of a topic, in C and in Java, beside those of queue/format.h:
 *
 * TAIL_LAST:   one store of a ring's tail sends all before it. So a dead sender leaves nothing to
 *              repair, and nothing past the tail means anything.
 * COVERED:     every message before a group's cursor is acknowledged, or is in the hold of one of
 * its slots. So a receiver notes its batch before it moves the cursor. HELD:        nothing at or
 * after a cursor, or a hold that has messages, is overwritten. A receiver first holds a position
 * with no messages, and then checks that the cursor is still there. A sender reads the cursors, and
 * then the holds. A full fence lies between each pair. LEFT_ALONE:  whoever seeks a free slot locks
 * none that has a group, unless all have one. So a receiver with no contender can always adopt an
 * orphan before it takes newer messages. FROZEN:      a sender takes no new room while a group's
 * cursor is unstarted, nor if `joins` has moved while it read the cursors. Whoever starts a cursor
 * moves `joins` first. So the cursor that it copies is not yet overwritten. Whoever removes a group
 * moves `joins` before it clears the generation. So a sender cannot count one group, miss the next,
 * and overlook the KEEPER row when both have gone. KEPT:        while no group is started, the
 * KEEPER row stands for one. Removing a group copies its cursors there first, and removals take
 * turns. So the row can move back, and only FROZEN keeps what it then points to from being
 * overwritten. ANNOUNCED:   a sender writes only before `reach`, which never falls. So a watcher's
 * copy is whole if afterwards `reach` is at most a lap past the copy's start. FLAGGED: receivers
 * sleep on their group's event count or the watchers', and senders read only the head's messages
 * event count, the has-waiters flag. A waiter gives the has-waiters flag a new, armed value after
 * it arms its own event count. A sender disarms it only if it has kept its value since before all
 * those event counts were seen disarmed. TRIED:       a delivery is noted in the slot before its
 * handler runs, and the note goes once the handler has returned. So a note that is left tells of a
 * failure, and a kill leaves nothing to add. A first delivery may be noted in `in_hand`; any can be
 * counted in `delivery_count`. The hold's next receiver first turns the one into the other, and
 * copies that to `suspect` if the hold has messages before it. Not true:    that Java's
 * drainInPlace notes a first delivery before its handler has thrown. Nor that a hold's messages are
 * its own, since it may have lost the race for the cursor. Nor that a hold with no messages is at a
 * record, or is recent. */
#ifndef TANDEM_TOPIC_FORMAT_H
#define TANDEM_TOPIC_FORMAT_H

#include "queue/format.h"
#include "queue/peers.h"
#include "queue/record.h"

enum {
    MAX_RINGS = 512,
    MAX_SLOTS = 512,
    MAX_GROUPS = 128,
    KEEPER = MAX_GROUPS,
    GROUP_NAME_BYTES = 256,
    MAX_BATCH = 1024,
    MAX_HELD = 32768, /* the batch of a Java relay */
    LARGEST_PAGE = 65536,
    ANNOUNCEMENTS_PER_LAP = 8,
    CHECKPOINTS = ANNOUNCEMENTS_PER_LAP - 1 /* so that each is set on every lap */
};

/* The bytes that are locked. Those before MAX_LIVENESS_LOCKS are the peers. */
enum {
    RING_LOCKS = 0,
    SLOT_LOCKS = RING_LOCKS + MAX_RINGS,
    WATCHER_LOCKS = SLOT_LOCKS + MAX_SLOTS,
    ADMIN_LOCK = MAX_LIVENESS_LOCKS + 1,   /* taken to remove a group, or to clear */
    ENTRY_LOCKS = ADMIN_LOCK + 1,          /* taken to fill in a new group's entry */
    DOOR_LOCKS = ENTRY_LOCKS + MAX_GROUPS, /* taken before a free slot's place, and kept */
    /* Plus 48 bits of the hash of a group's name. Its receivers share it, and it is taken to create
     * or remove the group. */
    NAME_LOCKS = DOOR_LOCKS + MAX_SLOTS
};

/* It seldom changes, so reading it costs no cache miss. */
typedef struct census {
    uint64_t changes; /* moves when a receiver should look for new rings, contenders and orphans */
    uint64_t joins;   /* moves before a generation is issued or cleared, or cursors are started */
    uint64_t rings;   /* these three never fall: no later entry has ever been used */
    uint64_t slots;
    uint64_t groups;
} census;

typedef struct ring_state {
    _Alignas(SHARING_DISTANCE) uint64_t tail;
    /* If the topic overwrites, the last checkpoint in each part of the ring: where a peek can
     * start.
     */
    uint64_t checkpoints[CHECKPOINTS];
    /* The last announcement, on a line that the tail does not disturb. */
    _Alignas(64) uint64_t reach; /* a count of bytes, in full */
    uint64_t checkpoint;         /* the tail at that time, where a lapped watcher resumes */
    uint64_t sent_by_checkpoint; /* its count of messages, in full */
    uint64_t attached;           /* still set if the sender died */
    event_count room_event_count;
} ring_state;

/* A slot that has a hold and no living receiver is an orphan, for its group to adopt. */
typedef struct slot {
    _Alignas(SHARING_DISTANCE) uint64_t hold; /* | ring + 1:16 | messages:16 | bytes:32 |, or 0 */
    uint64_t generation;                      /* of its group; once that is removed, it is void */
    uint64_t attached;                        /* attachment_of its receiver, even if that is dead */
    /* | deliveries:32 | a message's sequence in the hold's ring:32 |, or 0; see TRIED */
    uint64_t delivery_count;
    uint64_t suspect;
    /* A cursor, perhaps plus 1, or 0. It moves once a message, on a line that no sender reads. */
    _Alignas(64) uint64_t in_hand;
} slot;

typedef struct topic_file {
    file_head head;
    census census;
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

_Static_assert(offsetof(topic_file, census) == 512 && offsetof(topic_file, cursors) == 135168 &&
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

/* No ring's number if there is no hold. */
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
