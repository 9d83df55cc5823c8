/* What FIFOs and topics share in dealing with messages that fail. */
#ifndef TANDEM_QUEUE_FAILURES_H
#define TANDEM_QUEUE_FAILURES_H

#include "arch/arch.h"

/* A handle's choice of where failed messages go. fifo/dead_letters.h acts on it. */
typedef struct dead_letters {
    uint32_t attempts; /* 0 if they go nowhere */
    char *path;        /* absolute */
} dead_letters;

/* The result saturates at the largest Java int, whatever the file says. */
ALWAYS_INLINE uint32_t attempt_after(uint32_t failures) {
    return failures < INT32_MAX ? failures + 1 : INT32_MAX;
}

ALWAYS_INLINE bool is_dead_letter(const dead_letters *choice, uint32_t failures) {
    return choice->attempts != 0 && failures >= choice->attempts;
}

#endif
