/* A fixed run of FIFO operations that passes through every path, for a victim to be killed in. */
#ifndef TANDEM_SCRIPT_H
#define TANDEM_SCRIPT_H

#include "support/queues.h"

enum {
    SCRIPT_CAPACITY = 8192,
    SCRIPT_IDS = 32
};

/* What the victim has done, in memory that outlives it. */
typedef struct progress {
    volatile uint32_t steps_done;
    volatile uint32_t handled[SCRIPT_IDS]; /* by step */
    volatile uint8_t sent[SCRIPT_IDS];
    volatile uint8_t received[SCRIPT_IDS];
} progress;

typedef struct victim {
    progress *progress;
    tandem_fifo *handles[2]; /* two, so that cells interleave and guessed links are wrong */
} victim;

/* The ids of other peers' messages are SCRIPT_IDS or more; the victim refuses those. */
victim open_victim(const char *name, progress *p);
void run_script(victim *v);
bool is_polling(const progress *p);

/* Recovers the FIFO if need be, and checks that it holds just what it should after a victim that
 * was alone died with that progress, and that no space is lost. It leaves the FIFO empty. */
void check_aftermath(const char *name, const progress *p);

#endif
