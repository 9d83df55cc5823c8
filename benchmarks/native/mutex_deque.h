/* The competitor: a doubly linked deque under a pthread mutex. It keeps its freed nodes, which is
 * faster than malloc. */
#ifndef TANDEM_BENCH_MUTEX_DEQUE_H
#define TANDEM_BENCH_MUTEX_DEQUE_H

#include "timing.h"

typedef struct locked_node {
    struct locked_node *toward[2];
    uint64_t value;
} locked_node;

typedef struct mutex_deque {
    _Alignas(128) pthread_mutex_t lock;
    locked_node *spare;
    locked_node ring; /* its neighbours are the two ends */
} mutex_deque;

static inline void mutex_deque_init(mutex_deque *d) {
    pthread_mutex_init(&d->lock, NULL);
    d->ring.toward[0] = d->ring.toward[1] = &d->ring;
}

static inline void mutex_deque_offer(mutex_deque *d, unsigned side, uint64_t value) {
    pthread_mutex_lock(&d->lock);
    locked_node *n = d->spare;
    if (n != NULL) {
        d->spare = n->toward[0];
    } else {
        n = malloc(sizeof *n);
        require(n != NULL, "out of memory");
    }
    n->value = value;
    n->toward[side] = &d->ring;
    n->toward[!side] = d->ring.toward[!side];
    n->toward[!side]->toward[side] = n;
    d->ring.toward[!side] = n;
    pthread_mutex_unlock(&d->lock);
}

static inline bool mutex_deque_poll(mutex_deque *d, unsigned side, uint64_t *value) {
    pthread_mutex_lock(&d->lock);
    locked_node *n = d->ring.toward[!side];
    bool found = n != &d->ring;
    if (found) {
        *value = n->value;
        d->ring.toward[!side] = n->toward[!side];
        n->toward[!side]->toward[side] = &d->ring;
        n->toward[0] = d->spare;
        d->spare = n;
    }
    pthread_mutex_unlock(&d->lock);
    return found;
}

#endif
