/* The list under a wait queue. It never sleeps or wakes anyone: C does so with futexes, and Java by
 * parking. A waiter is known by the index of its node. */
#ifndef TANDEM_REALTIME_WAIT_LIST_H
#define TANDEM_REALTIME_WAIT_LIST_H

#include "tandem/wait_queue.h"

/* A node's `next`:  | woken:1 | left:1 | index of the next older node, or of the head:30 | */
#define WAITER_WOKEN UINT32_C(0x80000000)
#define WAITER_LEFT UINT32_C(0x40000000)

enum {
    /* The list's head, which is no waiter, and so also means "nobody". */
    WAIT_HEAD = 0,
    /* A call holds at most three nodes: the one that it removes, and two as it walks. */
    WAIT_NODES_PER_CALL = 3,
    WAIT_MAX_WAKERS = 256
};

typedef struct wait_node {
    uint32_t next;
    uint32_t previous;  /* a hint */
    uint32_t users;     /* its waiter and those who have pinned it; 0 when it is free */
    uint32_t is_listed; /* set after its insertion, and cleared after its removal */
} wait_node;

struct tandem_wait_queue {
    uint32_t capacity;
    uint32_t node_count;
    uint32_t waiters;          /* those between join and leave */
    uint32_t latest_allocated; /* where the search for a free node starts */
    wait_node nodes[];
};

/* Inserts the caller at the head. WAIT_HEAD if the queue is full. */
uint32_t wait_list_join(tandem_wait_queue *queue);
bool wait_list_is_woken(tandem_wait_queue *queue, uint32_t waiter);
/* Removes the caller from wherever it is, and returns whether a waker had chosen it. */
bool wait_list_leave(tandem_wait_queue *queue, uint32_t waiter);

/* Marks the oldest waiter as woken and returns it, or WAIT_HEAD. By then it may have left. */
uint32_t wait_list_choose(tandem_wait_queue *queue);
/* Returns how many calls of wait_list_choose suffice to reach every waiter now in the list. */
uint32_t wait_list_bound(tandem_wait_queue *queue);

#endif
