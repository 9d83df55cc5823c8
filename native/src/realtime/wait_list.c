/* The circular, doubly linked wait list of "Implementation of Non-blocking Synchronization in
 * Embedded Operating System", made safe for many cores. Its only atomic update is a 32-bit CAS.
 *
 *     head -> newest -> ... -> oldest -> head
 *
 * The `next` links are the list. A node leaves in two steps, as in Harris's "A Pragmatic
 * Implementation of Non-Blocking Linked-Lists": a CAS marks its own link, which freezes the link,
 * and then a CAS on its predecessor's bypasses it. Without the mark, two neighbours that left at
 * once would put one of them back. The mark also says who won when a timeout races a wake.
 *
 * The `previous` links are hints, checked before use. A good one makes a removal take constant
 * time, and a stale one costs a walk from the head.
 *
 * 32 bits leave no room for a count that would never wrap. Instead a thread pins a node before it
 * relies on it, and a pinned node is not reused. Pinning and then reading a link races with
 * changing the link and then reading the pins, so all but the hints are sequentially consistent. */
#include "realtime/wait_list.h"

#include "arch/arch.h"
#include "atomic/test_point.h"
#include "os/kernel.h"

#define MARKS (WAITER_WOKEN | WAITER_LEFT)
#define NOT_IN_LIST UINT32_MAX

enum {
    SHORTAGE_NAP_NS = 50000
};

static uint32_t load(const uint32_t *word) {
    TEST_POINT("wait.load");
    return cpu_load32(word, SEQ_CST);
}

static void store(uint32_t *word, uint32_t value) {
    TEST_POINT("wait.store");
    cpu_store32(word, value, SEQ_CST);
}

static bool replace(uint32_t *word, uint32_t expected, uint32_t value) {
    TEST_POINT("wait.replace");
    return cpu_cas32(word, &expected, value, SEQ_CST);
}

static void add(uint32_t *word, int delta) {
    uint32_t seen = load(word);
    while (!cpu_cas32(word, &seen, seen + (uint32_t)delta, SEQ_CST)) {
    }
}

static void hint(wait_node *nodes, uint32_t node, uint32_t previous) {
    TEST_POINT("wait.hint");
    cpu_store32(&nodes[node].previous, previous, RELAXED);
}

static void pin(wait_node *nodes, uint32_t node) {
    if (node != WAIT_HEAD) {
        add(&nodes[node].users, 1);
    }
}

static void unpin(wait_node *nodes, uint32_t node) {
    if (node != WAIT_HEAD) {
        add(&nodes[node].users, -1);
    }
}

/* Both are pinned, and `node` is marked. Its successor cannot leave before it has. */
static bool bypass(wait_node *nodes, uint32_t before, uint32_t node) {
    uint32_t after = load(&nodes[node].next) & ~MARKS;
    if (!replace(&nodes[before].next, node, after)) {
        return false;
    }
    hint(nodes, after, before);
    store(&nodes[node].is_listed, false);
    return true;
}

/* Bypasses every marked node on the way, so that a stopped thread's node holds nobody up. */
static uint32_t walk_to_predecessor(wait_node *nodes, uint32_t target) {
    uint32_t before = WAIT_HEAD;
    for (;;) {
        uint32_t node = load(&nodes[before].next);
        if (node == target) {
            return before;
        }
        if (node == WAIT_HEAD) {
            unpin(nodes, before);
            return NOT_IN_LIST;
        }
        if (node & MARKS) {
            unpin(nodes, before);
            before = WAIT_HEAD;
            continue;
        }
        pin(nodes, node);
        if (load(&nodes[before].next) != node) {
            unpin(nodes, node);
        } else if (load(&nodes[node].next) & MARKS) {
            bypass(nodes, before, node);
            unpin(nodes, node);
        } else {
            unpin(nodes, before);
            before = node;
        }
    }
}

/* Returns, pinned, a node that was in the list with an unmarked link to the target. */
static uint32_t find_predecessor(wait_node *nodes, uint32_t target) {
    uint32_t guess = cpu_load32(&nodes[target].previous, RELAXED);
    pin(nodes, guess);
    /* A node that is still trying to get in may have the right link too. */
    bool was_inserted = guess == WAIT_HEAD || load(&nodes[guess].is_listed);
    if (was_inserted && load(&nodes[guess].next) == target) {
        return guess;
    }
    unpin(nodes, guess);
    return walk_to_predecessor(nodes, target);
}

/* The node is marked, and pinned or the caller's own. A waker may come before is_listed is set, and
 * then leaves the work to the waiter. */
static void take_out(wait_node *nodes, uint32_t node) {
    bool is_out = false;
    while (!is_out && load(&nodes[node].is_listed)) {
        uint32_t before = find_predecessor(nodes, node);
        if (before == NOT_IN_LIST) {
            return;
        }
        is_out = bypass(nodes, before, node);
        unpin(nodes, before);
    }
}

static bool reserve_capacity(tandem_wait_queue *queue) {
    for (;;) {
        uint32_t waiters = load(&queue->waiters);
        if (waiters == queue->capacity) {
            return false;
        }
        if (replace(&queue->waiters, waiters, waiters + 1)) {
            return true;
        }
    }
}

static uint32_t allocate_node(tandem_wait_queue *queue) {
    uint32_t node = cpu_load32(&queue->latest_allocated, RELAXED);
    for (;;) {
        for (uint32_t tried = 0; tried < queue->node_count; tried++) {
            uint32_t *users = &queue->nodes[node].users;
            if (node != WAIT_HEAD && load(users) == 0 && replace(users, 0, 1)) {
                cpu_store32(&queue->latest_allocated, node, RELAXED);
                return node;
            }
            node = node + 1 < queue->node_count ? node + 1 : 0;
        }
        /* Too many wakers hold pins, and spinning could keep them off this CPU. */
        sleep_ns(SHORTAGE_NAP_NS);
    }
}

uint32_t wait_list_join(tandem_wait_queue *queue) {
    if (!reserve_capacity(queue)) {
        return WAIT_HEAD;
    }
    wait_node *nodes = queue->nodes;
    uint32_t node = allocate_node(queue);
    hint(nodes, node, WAIT_HEAD);
    /* No pin: whatever node has that index when the CAS succeeds is the right successor. */
    uint32_t newest;
    do {
        newest = load(&nodes[WAIT_HEAD].next);
        store(&nodes[node].next, newest);
    } while (!replace(&nodes[WAIT_HEAD].next, newest, node));
    store(&nodes[node].is_listed, true);
    hint(nodes, newest, node);
    /* Pairs with the fence in a waker: either the waker sees this node, or the caller sees its
     * condition, however weakly that is written and read. */
    cpu_fence(SEQ_CST);
    return node;
}

bool wait_list_is_woken(tandem_wait_queue *queue, uint32_t waiter) {
    return (load(&queue->nodes[waiter].next) & WAITER_WOKEN) != 0;
}

bool wait_list_leave(tandem_wait_queue *queue, uint32_t waiter) {
    wait_node *nodes = queue->nodes;
    uint32_t link;
    do {
        link = load(&nodes[waiter].next);
    } while (!(link & WAITER_WOKEN) && !replace(&nodes[waiter].next, link, link | WAITER_LEFT));
    take_out(nodes, waiter);
    /* The thread that bypassed the node may not have cleared is_listed yet, or may have cleared it
     * before it was set. */
    store(&nodes[waiter].is_listed, false);
    unpin(nodes, waiter);
    add(&queue->waiters, -1);
    return (link & WAITER_WOKEN) != 0;
}

uint32_t wait_list_choose(tandem_wait_queue *queue) {
    wait_node *nodes = queue->nodes;
    cpu_fence(SEQ_CST); /* see wait_list_join */
    for (;;) {
        uint32_t oldest = find_predecessor(nodes, WAIT_HEAD);
        if (oldest == WAIT_HEAD) {
            return WAIT_HEAD;
        }
        bool is_chosen = replace(&nodes[oldest].next, WAIT_HEAD, WAIT_HEAD | WAITER_WOKEN);
        if (is_chosen) {
            take_out(nodes, oldest);
        }
        unpin(nodes, oldest);
        if (is_chosen) {
            return oldest;
        }
    }
}

uint32_t wait_list_bound(tandem_wait_queue *queue) {
    cpu_fence(SEQ_CST); /* see wait_list_join */
    return load(&queue->waiters);
}
