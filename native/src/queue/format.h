/* The start of every queue file, in the byte order of the machine that made it.
 *
 *   0          128             256         384          512
 *   | identity | messages bell | room bell | recoveries | the kind's own layout ...
 */
#ifndef TANDEM_QUEUE_FORMAT_H
#define TANDEM_QUEUE_FORMAT_H

#include "arch/arch.h"

#define FILE_MAGIC "\x89TANDEM\n"
#define BYTE_ORDER_MARK 0x01020304U
#define FORMAT_VERSION 1U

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

/* A futex word: epoch:31 | armed:1. */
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
