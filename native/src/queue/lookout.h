/* Waiting for a message on behalf of an event loop, which cannot sleep on a bell.
 *
 * A thread calls lookout_wait, and each time that says yes, writes to something that the loop can
 * poll: notifier.c to an eventfd, and Java's Lookout to a pipe. It takes no message.
 *
 * CLEAR_FIRST: the loop empties what it polls before lookout_rearm looks, and the thread leaves
 *              WATCHING before it writes. So whichever write is thrown away, a look follows.
 * RELAYED:     a lookout that has found a message keeps off the bell until it is rearmed. If that
 *              is slow to come, it wakes another sleeper, whose wake-up it may have taken.
 * Not true:    that a loop which is told of a message finds one. */
#ifndef TANDEM_QUEUE_LOOKOUT_H
#define TANDEM_QUEUE_LOOKOUT_H

#include "queue/queue.h"

/* Whether a receive would find a message or a fault. It runs beside the receiver's own calls, so it
 * uses nothing that they change in the handle. `progress` is what the last rearm was given. */
typedef bool (*news_test)(queue *q, uint32_t progress);

typedef enum lookout_stage {
    LOOKOUT_RESTING,
    LOOKOUT_WATCHING,
    LOOKOUT_STOPPED
} lookout_stage;

/* With its first two fields set and the rest zero, it rests until the first rearm. */
typedef struct lookout {
    queue *queue;
    news_test has_news;
    uint32_t stage; /* a futex, on which the thread rests */
    uint32_t progress;
    bool must_relay; /* the thread's own */
} lookout;

/* Sleeps at most once, and that sleep is CAPPED. True if the loop must now be told. */
bool lookout_wait(lookout *l);

/* True if there is news already, of which the caller must tell the loop. `progress` is for a
 * receiver whose place in the queue is not in the file. */
bool lookout_rearm(lookout *l, uint32_t progress);

/* Ends lookout_wait's sleeps, present and future. */
void lookout_stop(lookout *l);
bool lookout_is_stopped(const lookout *l);

#endif
