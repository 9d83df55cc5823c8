/* A thread's identity, as a helping lock and the kernel record it. */
#ifndef TANDEM_REALTIME_LOCKER_H
#define TANDEM_REALTIME_LOCKER_H

#include "arch/arch.h"
#include "realtime/token.h"

typedef struct locker {
    uint32_t id;    /* as the kernel writes it into a futex; 0 before the first use */
    uint32_t token; /* tells this thread from a dead one that had the same id */
    token_pattern same_id_tokens;
    uint32_t first_hold;    /* a lock's reentries when this thread has it once */
    uint32_t pid_namespace; /* in which the id has its meaning; never 0 */
    bool is_swapped;        /* an emulator runs this code on a kernel of the other byte order */
} locker;

extern __attribute__((visibility("hidden"))) _Thread_local locker this_locker;

/* Fills in this_locker. False if the kernel has no priority-inheriting futexes. */
bool identify_this_locker(void);

/* Turns an id or one of the PI_* masks into the kernel's byte order, or back. */
static inline uint32_t in_kernel_order(const locker *me, uint32_t bits) {
    return UNLIKELY(me->is_swapped) ? __builtin_bswap32(bits) : bits;
}

/* Whether no thread of a program has this id. A process that nobody has reaped counts as dead. */
bool locker_is_dead(uint32_t id);

#endif
