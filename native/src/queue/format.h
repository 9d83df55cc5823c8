/* The start of every queue file, in the byte order of the machine that made it.
 *
 *   0          128              256          384          512
 *   | identity | MESSAGES_EVENT | ROOM_EVENT | recoveries | the kind's own layout ...
 *
 * The invariants of every kind of queue:
 *
 * ONE_WRITER:    state that a liveness lock (peers.h) guards is written only by the lock's holder:
 *                the peer that owns the state or, once that is dead, one successor at a time.
 * HANDLED_FIRST: a message is recorded as acknowledged only after its handler has returned. So a
 *                kill can repeat a message, but cannot lose one that was being drained. */
#ifndef TANDEM_QUEUE_FORMAT_H
#define TANDEM_QUEUE_FORMAT_H

#include "arch/arch.h"
#include "tandem/queue.h"

#define FILE_MAGIC "\x89TANDEM\n"
#define BYTE_ORDER_MARK 0x01020304U
/* Every new file has this version, which keeps out the processes of older releases. */
#define NEWEST_VERSION 3U

/* A topic's identity has these in its kind: | partitions - 1:6 | 0:7 | overwrites:1 | kind:32 | */
#define OVERWRITES (UINT64_C(1) << 32)
#define PARTITIONS_SHIFT 40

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
 * RECHECK:          a waiter registers, and then checks the queue again before it sleeps. Whoever
 *                   changes the queue then reads the event count. A full fence lies between the two
 *                   steps of each, so at least one of them sees the other.
 * STAYS_REGISTERED: the waiter bit is cleared only by the system call that wakes all sleepers. So
 *                   nobody sleeps while it is clear, and a waiter that dies cannot hide another
 *                   from the next notification.
 * NEW_EPOCH:        setting the waiter bit gives the word a new value, and so does a notification
 *                   that finds nobody asleep. So a slow waiter cannot sleep through a notification
 *                   that was meant for it.
 * PASSED_ON:        a notification skips its wake-up only while a fresh one is pending, and then it
 *                   sets MORE. Whoever consumes the pending wake-up polls the queue afterwards, and
 *                   wakes the next sleeper.
 * CAPPED:           no sleep lasts over 200 ms, since a peer may die between its change and its
 *                   notification, or between being woken and acting.
 * NAPPED:           in a ring or a topic, RECHECK's second fence is the waiter's membarrier, which
 *                   can miss the other side. So until a handle has slept a whole millisecond with a
 *                   token, by when any earlier store is visible, it sleeps no longer than that.
 * Not true:         that a set waiter bit implies a sleeper, or that a woken waiter finds work. */
typedef struct event_count {
    uint32_t word;            /* the futex: | epoch:31 | waiter bit:1 | */
    uint32_t pending_wake_up; /* | time of the last wake-up:30 | MORE:1 | PENDING:1 | */
    uint32_t notifier_cpu;    /* the CPU of the last wake-up; like its time, only a hint */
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
    uint32_t next_lock; /* where liveness_lock_any searches from; only a hint */
} file_head;

_Static_assert(sizeof(identity) == 56 && sizeof(file_head) == 512, "format 1");

ALWAYS_INLINE uint32_t partitions_in(const identity *id) {
    return (uint32_t)(id->kind >> PARTITIONS_SHIFT) + 1;
}

#endif
