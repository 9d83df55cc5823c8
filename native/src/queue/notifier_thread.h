/* Waiting for a message on behalf of an event loop, which cannot sleep on an event count.
 *
 * A thread calls notifier_thread_wait, and each time that returns true, writes to something that
 * the loop can poll: notifier.c to an eventfd, and Java's NotifierThread to a pipe. It takes no
 * message.
 *
 * CLEAR_FIRST: the loop empties its descriptor before notifier_thread_rearm checks the queue, and
 *              the thread leaves WATCHING before it writes. So a check of the queue follows every
 *              write that is discarded.
 * RELAYED:     a thread that has found a message does not wait on the event count again until it is
 *              rearmed. If the rearm is slow to come, the thread wakes another sleeper, whose
 *              wake-up it may have taken.
 * Not true:    that a loop which is told of a message finds one. */
#ifndef TANDEM_QUEUE_NOTIFIER_THREAD_H
#define TANDEM_QUEUE_NOTIFIER_THREAD_H

#include "queue/queue.h"

/* Whether a receive would find a message or an error. It runs concurrently with the receiver's own
 * calls, so it uses nothing that they change in the handle. `progress` is what the last rearm was
 * given. */
typedef bool (*readiness_test)(queue *q, uint32_t progress);

typedef enum notifier_thread_stage {
    NOTIFIER_THREAD_RESTING,
    NOTIFIER_THREAD_WATCHING,
    NOTIFIER_THREAD_STOPPED
} notifier_thread_stage;

/* With its first two fields set and the rest zero, it rests until the first rearm. */
typedef struct notifier_thread {
    queue *queue;
    readiness_test is_ready;
    uint32_t stage; /* a futex, on which the thread rests */
    uint32_t progress;
    bool must_relay; /* only the thread itself uses it */
} notifier_thread;

/* Sleeps at most once, and that sleep is CAPPED. True if the loop must now be told. */
bool notifier_thread_wait(notifier_thread *l);

/* Returns true if the queue is ready already, and then the caller must tell the loop. `progress` is
 * for a receiver whose position in the queue is not stored in the file. */
bool notifier_thread_rearm(notifier_thread *l, uint32_t progress);

/* Ends notifier_thread_wait's sleeps, present and future. */
void notifier_thread_stop(notifier_thread *l);
bool notifier_thread_is_stopped(const notifier_thread *l);

#endif
