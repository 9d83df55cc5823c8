/* Sleeping on the wait list. A waiter's futex is its own link, which a waker's mark changes. */
#include "tandem/wait_queue.h"

#include "arch/arch.h"
#include "atomic/test_point.h"
#include "os/kernel.h"
#include "os/memory.h"
#include "realtime/futex.h"
#include "realtime/wait_list.h"

static size_t bytes_for(uint32_t node_count) {
    return sizeof(tandem_wait_queue) + node_count * sizeof(wait_node);
}

tandem_status tandem_wait_queue_create(uint32_t capacity, tandem_wait_queue **queue) {
    if (capacity == 0 || capacity > TANDEM_WAIT_QUEUE_MAX_CAPACITY) {
        return TANDEM_INVALID;
    }
    uint32_t node_count = 1 + WAIT_NODES_PER_CALL * (capacity + WAIT_MAX_WAKERS);
    tandem_wait_queue *created = pages_allocate(bytes_for(node_count));
    if (created == NULL) {
        return TANDEM_NO_SPACE;
    }
    created->capacity = capacity;
    created->node_count = node_count;
    *queue = created;
    return TANDEM_OK;
}

void tandem_wait_queue_destroy(tandem_wait_queue *queue) {
    if (queue != NULL) {
        pages_free(queue, bytes_for(queue->node_count));
    }
}

static void sleep_until_woken(tandem_wait_queue *queue, uint32_t waiter, int64_t deadline) {
    uint32_t *link = &queue->nodes[waiter].next;
    for (;;) {
        uint32_t seen = cpu_load32(link, RELAXED); /* leaving reads it again, and acquires */
        if ((seen & WAITER_WOKEN) || now_ns() >= deadline) {
            return;
        }
        TEST_POINT("wait.sleep");
        futex_wait_until(link, seen, deadline);
    }
}

static bool holds(tandem_wait_condition condition, void *context) {
    return condition != NULL && condition(context);
}

tandem_status tandem_wait_queue_await(tandem_wait_queue *queue, tandem_wait_condition condition,
                                      void *context, int64_t timeout_ns) {
    if (holds(condition, context)) {
        return TANDEM_OK;
    }
    int64_t deadline = deadline_after(timeout_ns);
    do {
        uint32_t waiter = wait_list_join(queue);
        if (waiter == WAIT_HEAD) {
            return TANDEM_FULL;
        }
        if (holds(condition, context)) {
            if (wait_list_leave(queue, waiter)) {
                /* It may have been meant for a later change, which another waiter needs. */
                tandem_wait_queue_wake_one(queue);
            }
            return TANDEM_OK;
        }
        sleep_until_woken(queue, waiter, deadline);
        if (!wait_list_leave(queue, waiter)) {
            return TANDEM_TIMED_OUT;
        }
    } while (condition != NULL && !condition(context));
    return TANDEM_OK;
}

bool tandem_wait_queue_wake_one(tandem_wait_queue *queue) {
    uint32_t waiter = wait_list_choose(queue);
    if (waiter == WAIT_HEAD) {
        return false;
    }
    /* If the node has a new waiter by now, that one rechecks its link and sleeps again. */
    futex_wake_one(&queue->nodes[waiter].next);
    return true;
}

uint32_t tandem_wait_queue_wake_all(tandem_wait_queue *queue) {
    /* Bounded, or waiters that come straight back could keep this call going for ever. */
    uint32_t bound = wait_list_bound(queue);
    uint32_t woken = 0;
    while (woken < bound && tandem_wait_queue_wake_one(queue)) {
        woken++;
    }
    return woken;
}
