/* The start of every queue file, in the byte order of the machine that made it.
 *
 *   0          128             256         384          512
 *   | identity | messages event count | room event count | recoveries | the kind's own layout ...
 *
 * The invariants of every kind of queue:
 *
 * ONE_WRITER:    what belongs to a place is written only by the holder of that place's kernel lock
 *                (peers.h): its peer, or once that is dead, one successor at a time.
 * HANDLED_FIRST: a message is recorded as acknowledged only after its handler has returned. So a
 * kill can repeat a message, but cannot lose one that was being drained. */
#ifndef TANDEM_QUEUE_FORMAT_H
#define TANDEM_QUEUE_FORMAT_H

#include "arch/arch.h"
#include "tandem/queue.h"

#define FILE_MAGIC "\x89TANDEM\n"
#define BYTE_ORDER_MARK 0x01020304U
/* Every new file has this version, which keeps out the processes of older releases. */
#define NEWEST_VERSION 3U

/* In an identity's kind, above the tandem_queue_kind. */
#define OVERWRITES (UINT64_C(1) << 32)

/* Never changes once the file has a name. The first three fields are the same in every version. */
typedef struct identity {
    char magic[8];
    uint32_t byte_order;
    uint32_t version;
    uint64_t kind;
    uint64_t capacity;
    uint64_t file_bytes;
    uint64_t salt;
    uint64_t checksum; /* 64-bit FNV-1a of the bytes before it */
} identity;

/* Where waiters sleep. event_count.h has its operations, and these are its invariants:
 *
 * RECHECK: a waiter arms the event count, and then looks at the queue again before it sleeps.
 *              Whoever changes the queue then reads the event count. A full fence lies between each
 *              pair, so one of the two sees the other.
 * STAYS_REGISTERED: an event count is disarmed only by the system call that wakes all its sleepers.
 * So nobody sleeps on a disarmed event count, and a waiter that dies hides no other from the next
 * ring. NEW_EPOCH:   each arming gives the word a new value, and so does a ring that finds nobody
 * asleep. So a slow waiter cannot sleep through a ring that was meant for it. PASSED_ON:   a ring
 * wakes nobody only while a pending wake-up is fresh and unanswered, and then it leaves MORE.
 * Whoever answers looks at the queue afterwards, and wakes the next sleeper. CAPPED:      no sleep
 * lasts over 200 ms, since a peer may die between its change and its ring, or between being woken
 * and acting. Not true:    that an armed event count has a sleeper, or that a woken waiter finds
 * anything. */
typedef struct event_count {
    uint32_t word;            /* the futex: | epoch:31 | armed:1 | */
    uint32_t pending_wake_up; /* | time of the last wake-up:30 | MORE:1 | UNANSWERED:1 | */
    uint32_t notifier_cpu;    /* the CPU that made it: a hint, as the time is */
} event_count;

typedef enum event_name {
    MESSAGES_EVENT,
    ROOM_EVENT
} event_name;

enum {
    LENGTH_CHANNELS = 28
};

typedef struct head_event_count {
    _Alignas(SHARING_DISTANCE) event_count event_count;
    /* For a FIFO's room: the fewest cells that a sleeper on each channel needs, or 0 for none. */
    uint32_t needs[LENGTH_CHANNELS];
} head_event_count;

typedef struct file_head {
    identity identity;
    head_event_count event_counts[2];
    _Alignas(SHARING_DISTANCE) uint64_t recoveries;
} file_head;

_Static_assert(sizeof(identity) == 56 && sizeof(file_head) == 512, "format 1");

#endif
