/* The start of every queue file, in the byte order of the machine that made it.
 *
 *   0          128             256         384          512
 *   | identity | messages bell | room bell | recoveries | the kind's own layout ...
 *
 * The invariants of every kind of queue:
 *
 * ONE_WRITER:    what belongs to a place is written only by the holder of that place's kernel lock
 *                (peers.h): its peer, or once that is dead, one successor at a time.
 * HANDLED_FIRST: a message is recorded as finished only after its handler has returned. So a kill
 *                can repeat a message, but cannot lose one that was being drained. */
#ifndef TANDEM_QUEUE_FORMAT_H
#define TANDEM_QUEUE_FORMAT_H

#include "arch/arch.h"
#include "tandem/queue.h"

#define FILE_MAGIC "\x89TANDEM\n"
#define BYTE_ORDER_MARK 0x01020304U
#define NEWEST_VERSION 2U

/* A file bears the first version that had its kind, so that older releases open all that they can.
 */
static inline uint32_t version_for(uint64_t kind) {
    return (uint32_t)kind == TANDEM_TOPIC ? 2 : 1;
}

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

/* A futex word: epoch:31 | armed:1. bell.h has its operations, and these are its invariants:
 *
 * SECOND_LOOK: a waiter arms the bell, and then looks at the queue again before it sleeps.
 *              Whoever changes the queue then reads the bell. A full fence lies between each
 *              pair, so one of the two sees the other.
 * WAKES_ALL:   ringing disarms the bell and wakes every sleeper, in one system call. So nobody
 *              sleeps on a disarmed bell, and no wake-up depends on a waiter staying alive.
 * NEW_EPOCH:   each arming gives the word a new value, so a slow waiter cannot sleep on a later
 *              arming.
 * CAPPED:      no sleep lasts over 200 ms, since a peer may die between its change and its ring.
 * Not true:    that an armed bell has a sleeper, or that a woken waiter finds anything. */
typedef struct bell {
    _Alignas(SHARING_DISTANCE) uint32_t word;
} bell;

typedef enum bell_name {
    MESSAGES_BELL,
    ROOM_BELL
} bell_name;

typedef struct file_head {
    identity identity;
    bell bells[2];
    _Alignas(SHARING_DISTANCE) uint64_t recoveries;
} file_head;

_Static_assert(sizeof(identity) == 56 && sizeof(file_head) == 512, "format 1");

#endif
