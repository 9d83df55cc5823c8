/* A token tells a thread from its namesakes: the other threads that had, or will have, its id.
 *
 *   | birth:15 | id:14 | 0 | claim:1 | 0 |     a small id, as in a container
 *   | birth:7  | id:22 | 1 | claim:1 | 0 |     any other
 *   |          random:31             | 1 |     from version 0.1, or with no birth: proves nothing
 *
 * A birth is the low bits of a number that the kernel never gives to two threads. The id is there
 * because a lock's owner and its token are read apart, and may belong to different threads. */
#ifndef TANDEM_REALTIME_TOKEN_H
#define TANDEM_REALTIME_TOKEN_H

#include <stdbool.h>
#include <stdint.h>

enum {
    TOKEN_RANDOM = 1,
    TOKEN_CLAIM = 2,
    TOKEN_WIDE = 4,
    TOKEN_ID_SHIFT = 3,
    /* No thread's, since its id is 0. The last owner left its work unfinished. */
    TOKEN_ABANDONED = TOKEN_WIDE
};

/* A thread's tokens with any birth are those that have `bits` under `mask`. */
typedef struct token_pattern {
    uint32_t mask;
    uint32_t bits;
} token_pattern;

static inline bool token_matches(uint32_t token, token_pattern pattern) {
    return (token & pattern.mask) == pattern.bits;
}

static inline bool token_is_claim(uint32_t token) {
    return (token & (TOKEN_RANDOM | TOKEN_CLAIM)) == TOKEN_CLAIM;
}

/* Ids here are in this program's byte order. */
token_pattern token_pattern_of(uint32_t id);
uint32_t token_id(uint32_t token);

/* The token of the thread that has this id now, or 0 if there is none or the kernel will not say.
 */
uint32_t token_of(uint32_t id);

/* Whether the token's id is known to have passed to another thread. */
bool token_is_outdated(uint32_t token);

#endif
