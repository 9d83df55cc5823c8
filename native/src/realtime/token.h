/* A token distinguishes a thread from the other threads that had, or will have, the same id.
 *
 *   | serial:15 | id:14 | 0 | reserved:1 | 0 |     a small id, as in a container
 *   | serial:7  | id:22 | 1 | reserved:1 | 0 |     any other id
 *   |           random:31                | 1 |     no serial is available: proves nothing
 *
 * The serial is the low bits of the inode number of the thread's pidfd, which the kernel never
 * gives to two threads. The reserved bit makes the token a reservation (owner_recovery.h). The id
 * is included because a lock's owner and its token are read separately, and may belong to different
 * threads. */
#ifndef TANDEM_REALTIME_TOKEN_H
#define TANDEM_REALTIME_TOKEN_H

#include <stdbool.h>
#include <stdint.h>

enum {
    TOKEN_RANDOM = 1,
    TOKEN_RESERVED = 2,
    TOKEN_WIDE = 4,
    TOKEN_ID_SHIFT = 3,
    /* No thread's, since its id is 0. The last owner left its work unfinished. */
    TOKEN_ABANDONED = TOKEN_WIDE
};

/* Matches every token of one thread id, whatever its serial: those with `bits` under `mask`. */
typedef struct token_pattern {
    uint32_t mask;
    uint32_t bits;
} token_pattern;

static inline bool token_matches(uint32_t token, token_pattern pattern) {
    return (token & pattern.mask) == pattern.bits;
}

static inline bool token_is_reservation(uint32_t token) {
    return (token & (TOKEN_RANDOM | TOKEN_RESERVED)) == TOKEN_RESERVED;
}

/* Ids here are in this program's byte order. */
token_pattern token_pattern_of(uint32_t id);
uint32_t token_id(uint32_t token);

/* The token of the thread that has this id now, or 0 if there is none or it has no serial. */
uint32_t token_of(uint32_t id);

/* Whether the token's id is known to have passed to another thread. */
bool token_is_outdated(uint32_t token);

#endif
