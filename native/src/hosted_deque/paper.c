/* The four operations of "Design and Realization of the Improved Lock-free Double-Ended Queue", as
 * printed: five states, a node that stays resident in an empty deque, and eager stabilising.
 *
 * Added to it are the order of the header's loads, positions for an exact capacity, and backoff.
 * It is not lock-free: a thread stopped in FIRST stops every push. */
#include "hosted_deque/paper.h"

#include "deque/layout_compact.h"

#include "deque/steps.h"

typedef enum attempt {
    DONE,
    REFUSED,
    AGAIN,
    LOST
} attempt;

/* Sequentially consistent, against the reclaimer's detach-then-count: either it sees this task, or
 * this task cannot reach the nodes that it detached. */
static void begin_task(tandem_deque *deque) {
    cpu_fetch_add32(&deque->paper->tasks, 1, SEQ_CST);
}

/* Release: the task's reads of nodes are over before their pages can go. */
static void end_task(tandem_deque *deque) {
    cpu_fetch_add32(&deque->paper->tasks, (uint32_t)-1, RELEASE);
}

static attempt stabilise(tandem_deque *deque, const snapshot *seen) {
    unsigned side = status_of(seen) - PUSHED;
    bool won =
        finish_push(deque, seen) && header_cas(deque, seen, side, STABLE, end_of(seen, side));
    return won ? AGAIN : LOST;
}

static attempt fill_resident_node(tandem_deque *deque, snapshot seen, unsigned side,
                                  uint64_t value) {
    node_ref resident = end_of(&seen, side);
    if (!header_cas(deque, &seen, side, FIRST, resident)) {
        return LOST;
    }
    TEST_POINT("paper.first");
    cpu_store64(&node_at(deque, resident)->value, value, RELAXED);
    seen.control = next_control(&seen, FIRST);
    header_cas(deque, &seen, side, STABLE, resident); /* nobody else leaves FIRST */
    return DONE;
}

/* `*spare` is a node kept from one attempt to the next; NO_NODE once it is in the deque. */
static attempt try_push(tandem_deque *deque, unsigned side, uint64_t value, node_ref *spare) {
    snapshot seen = read_header(deque);
    switch (status_of(&seen)) {
    case EMPTY:
        return fill_resident_node(deque, seen, side, value);
    case FIRST:
        return LOST;
    case STABLE:
        break;
    default:
        return stabilise(deque, &seen);
    }
    if (size_of(deque, &seen) == deque->capacity) {
        return is_current(deque, &seen) ? REFUSED : LOST;
    }
    if (*spare == NO_NODE) {
        *spare = paper_take_node(deque);
        if (*spare == NO_NODE) {
            return LOST;
        }
    }
    node_ref ref = *spare;
    node_ref old_end = end_of(&seen, side);
    node *n = node_at(deque, ref);
    cpu_store64(&n->value, value, RELAXED);
    cpu_store32(&n->position, position_at(deque, old_end) + step_toward(side), RELAXED);
    cpu_store32(&n->chain, ref, RELAXED);
    set_neighbour(n, !side, old_end);
    if (!header_cas(deque, &seen, side, PUSHED + side, ref)) {
        return LOST;
    }
    *spare = NO_NODE;
    snapshot pushed = {next_control(&seen, PUSHED + side), side == LEFT ? ref : seen.left,
                       side == LEFT ? seen.right : ref};
    stabilise(deque, &pushed);
    return DONE;
}

static attempt try_pop(tandem_deque *deque, unsigned side, uint64_t *value) {
    snapshot seen = read_header(deque);
    if (holds_nothing(&seen)) {
        return REFUSED;
    }
    node_ref end = end_of(&seen, side);
    node *n = node_at(deque, end);
    /* Read before the header CAS, after which another push may refill a resident node. */
    uint64_t found = cpu_load64(&n->value, RELAXED);
    if (seen.left == seen.right) {
        if (!header_cas(deque, &seen, side, EMPTY, end)) {
            return LOST;
        }
    } else if (status_of(&seen) != STABLE) {
        return stabilise(deque, &seen);
    } else if (header_cas(deque, &seen, side, STABLE, neighbour(n, !side))) {
        before_reusing_nodes();
        paper_free_node(deque, end);
    } else {
        return LOST;
    }
    *value = found;
    return DONE;
}

static bool keep_trying(tandem_deque *deque, attempt outcome, backoff *delay) {
    return outcome == AGAIN || (outcome == LOST && retry_later(deque, delay));
}

static tandem_status offer_one(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                               uint64_t value) {
    (void)cache;
    backoff delay = deque->first_delay;
    node_ref spare = NO_NODE;
    attempt outcome;
    begin_task(deque);
    do {
        outcome = try_push(deque, side, value, &spare);
    } while (keep_trying(deque, outcome, &delay));
    if (spare != NO_NODE) {
        paper_free_node(deque, spare);
    }
    end_task(deque);
    return outcome == DONE ? TANDEM_OK : TANDEM_FULL;
}

static tandem_status poll_one(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                              uint64_t *value) {
    (void)cache;
    backoff delay = deque->first_delay;
    attempt outcome;
    begin_task(deque);
    do {
        outcome = try_pop(deque, side, value);
    } while (keep_trying(deque, outcome, &delay));
    end_task(deque);
    return outcome == DONE ? TANDEM_OK : TANDEM_EMPTY;
}

static tandem_status peek(tandem_deque *deque, unsigned side, uint64_t *value) {
    begin_task(deque);
    tandem_status status = read_end(deque, side, value);
    end_task(deque);
    return status;
}

static uint32_t size(tandem_deque *deque) {
    begin_task(deque);
    uint32_t elements = read_size(deque);
    end_task(deque);
    return elements;
}

static bool copy(tandem_deque *deque, const deque_copy *target, uint32_t *elements) {
    begin_task(deque);
    bool is_proved = try_copy(deque, target, elements);
    end_task(deque);
    return is_proved;
}

/* The paper has no batches and no caches. */
static uint32_t offer_run(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                          const uint64_t *values, uint32_t count) {
    (void)count;
    return offer_one(deque, cache, side, values[0]) == TANDEM_OK;
}

static uint32_t poll_run(tandem_deque *deque, tandem_deque_cache *cache, unsigned side,
                         uint64_t *values, uint32_t count) {
    (void)count;
    return poll_one(deque, cache, side, values) == TANDEM_OK;
}

static void flush(tandem_deque *deque, tandem_deque_cache *cache) {
    (void)deque;
    (void)cache;
}

const deque_engine paper_engine = {.offer = offer_one,
                                   .poll = poll_one,
                                   .peek = peek,
                                   .offer_run = offer_run,
                                   .poll_run = poll_run,
                                   .size = size,
                                   .copy = copy,
                                   .flush = flush,
                                   .age = age_counts,
                                   .is_supported = layout_is_supported,
                                   .node_bytes = sizeof(node)};
