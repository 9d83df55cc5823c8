/* PAPER: the published algorithm with its memory manager. It needs an operating system.
 *
 * Its nodes lie in a reserved range of addresses, so that 32 bits can name them, and their pages
 * come from the system and go back to it a chunk at a time. */
#ifndef TANDEM_PAPER_H
#define TANDEM_PAPER_H

#include "deque/deque.h"

typedef struct paper_memory {
    _Alignas(SHARING_DISTANCE) uint32_t tasks; /* calls in progress */
    uint32_t free_nodes;

    _Alignas(SHARING_DISTANCE) uint32_t chunk_nodes;
    uint32_t chunk_count;
    uint32_t lowest_absent; /* a hint: where the search for an absent chunk starts */
    uint32_t unreclaimable; /* the free nodes that the last pass saw and had to keep */
    tandem_deque *next_watched;
    struct chunk {
        uint32_t present;
        uint32_t detached_nodes; /* the reclaiming thread's tally */
    } chunks[];
} paper_memory;

extern const deque_engine paper_engine;

/* paper_memory.c */
tandem_status paper_create(const tandem_deque_options *options, tandem_deque **deque);
/* NO_NODE if the reserved range is used up for the moment. */
node_ref paper_take_node(tandem_deque *deque);
void paper_free_node(tandem_deque *deque, node_ref ref);
/* Gives wholly free chunks back to the system, if there are enough and the deque falls idle. */
void paper_reclaim(tandem_deque *deque);

/* paper_reclaimer.c */
tandem_status reclaimer_watch(tandem_deque *deque);
/* On return, the reclaiming thread is done with the deque. It may be called again. */
void reclaimer_forget(tandem_deque *deque);

#endif
