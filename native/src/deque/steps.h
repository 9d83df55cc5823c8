/* The steps that all native engines share. Include a layout first.
 *
 * The design is that of "Design and Realization of the Improved Lock-free Double-Ended Queue",
 * after Michael's "CAS-Based Lock-Free Algorithm for Shared Deques".
 *
 * A thread reads the header and whatever nodes it needs, and then proves by COUNTED (deque.h) that
 * all of it was current. Until then, what it has read may be inconsistent. Loads of nodes are
 * relaxed because that proof orders them: the CAS releases, is_current begins with a fence, and
 * writers use before_reusing_nodes. */
#ifndef TANDEM_STEPS_H
#define TANDEM_STEPS_H

ALWAYS_INLINE header *header_of(tandem_deque *deque) {
    return (header *)deque->header;
}

/* The count is read first: a CAS that still finds it proves that both ends were current. Each load
 * acquires, so that none passes it and the nodes behind an end are seen as they were published. The
 * first is sequentially consistent so as to follow PAPER's begin_task. */
ALWAYS_INLINE snapshot read_header(tandem_deque *deque) {
    header *h = header_of(deque);
    snapshot seen;
    seen.control = load_word(&h->control, SEQ_CST);
    TEST_POINT("deque.read_count");
    seen.left = cpu_load32(&h->left, ACQUIRE);
    seen.right = cpu_load32(&h->right, ACQUIRE);
    return seen;
}

ALWAYS_INLINE bool is_current(tandem_deque *deque, const snapshot *seen) {
    cpu_fence(ACQUIRE);
    return load_word(&header_of(deque)->control, RELAXED) == seen->control;
}

ALWAYS_INLINE unsigned status_of(const snapshot *seen) {
    return seen->control & STATUS_MASK;
}

ALWAYS_INLINE bool holds_nothing(const snapshot *seen) {
    return status_of(seen) == EMPTY || status_of(seen) == FIRST;
}

/* The node at one end of a deque that holds something. */
ALWAYS_INLINE node_ref end_of(const snapshot *seen, unsigned side) {
    unsigned status = status_of(seen);
    unsigned holder = (status & ~1U) == ONLY ? status - ONLY : side;
    return holder == LEFT ? seen->left : seen->right;
}

ALWAYS_INLINE control_word next_control(const snapshot *seen, unsigned status) {
    return (seen->control | STATUS_MASK) + 1 + status;
}

/* The one way to change the header: a new status, a new end, and the next count (COUNTED). */
ALWAYS_INLINE bool header_cas(tandem_deque *deque, const snapshot *seen, unsigned side,
                              unsigned status, node_ref end) {
    TEST_POINT("deque.before_header_cas");
    return cas_header(header_of(deque), seen, side, next_control(seen, status), end);
}

/* Must be called after a header CAS that removed nodes. On POWER and AArch64 a CAS does not keep
 * later stores behind its own, and whoever sees a node reused must see the header changed. */
ALWAYS_INLINE void before_reusing_nodes(void) {
    cpu_fence(RELEASE);
}

ALWAYS_INLINE node_ref neighbour(const node *n, unsigned side) {
    return (node_ref)load_word(&n->toward[side].target, RELAXED);
}

/* For a node's ONE_OWNER. REPAIR_COUNTED needs no count here: a helper can be late only for a link
 * that another helper has already repaired, and so counted. */
ALWAYS_INLINE void set_neighbour(node *n, unsigned side, node_ref target) {
    store_word(&n->toward[side].target, target, RELAXED);
}

ALWAYS_INLINE uint32_t position_at(const tandem_deque *deque, node_ref ref) {
    return cpu_load32(&node_at(deque, ref)->position, RELAXED);
}

ALWAYS_INLINE uint32_t step_toward(unsigned side) {
    return 2 * side - 1;
}

ALWAYS_INLINE uint32_t size_of(const tandem_deque *deque, const snapshot *seen) {
    return position_at(deque, end_of(seen, RIGHT)) - position_at(deque, end_of(seen, LEFT)) + 1;
}

/* Makes the old end link to what the last push put beyond it, which keeps ONE_GAP. False if the
 * snapshot is stale. */
ALWAYS_INLINE bool finish_push(tandem_deque *deque, const snapshot *seen) {
    unsigned side = status_of(seen) - PUSHED;
    if (side > RIGHT) {
        return true;
    }
    node *end = node_at(deque, side == LEFT ? seen->left : seen->right);
    node_ref innermost = cpu_load32(&end->chain, RELAXED);
    node_link *outward = &node_at(deque, neighbour(node_at(deque, innermost), !side))->toward[side];
    /* The count is loaded first. Otherwise a repair between the two loads could give a pair of
     * values that the link has again later (ABA). Acquire keeps that order, and keeps a repair that
     * we see before our header CAS. */
    node_link found;
    found.count = load_word(&outward->count, ACQUIRE);
    found.target = load_word(&outward->target, ACQUIRE);
    if (found.target == innermost) {
        return true;
    }
    if (!is_current(deque, seen)) {
        return false;
    }
    TEST_POINT("deque.before_link");
    /* Acquire and release: the repair must fall after the check above and before our own header
     * CAS. */
    return cas_link(outward, found, innermost, ACQ_REL);
}

ALWAYS_INLINE uint32_t read_size(tandem_deque *deque) {
    backoff delay = deque->first_delay;
    do {
        snapshot seen = read_header(deque);
        if (holds_nothing(&seen)) {
            break;
        }
        uint32_t size = size_of(deque, &seen);
        if (is_current(deque, &seen)) {
            return size;
        }
    } while (retry_later(deque, &delay));
    return 0;
}

ALWAYS_INLINE tandem_status read_end(tandem_deque *deque, unsigned side, uint64_t *value) {
    backoff delay = deque->first_delay;
    do {
        snapshot seen = read_header(deque);
        if (holds_nothing(&seen)) {
            break;
        }
        uint64_t found = cpu_load64(&node_at(deque, end_of(&seen, side))->value, RELAXED);
        if (is_current(deque, &seen)) {
            *value = found;
            return TANDEM_OK;
        }
    } while (retry_later(deque, &delay));
    return TANDEM_EMPTY;
}

/* The ONE_GAP points outward, so a walk inward from the pushed end needs no repair and writes
 * nothing. The header is rechecked after each piece, so a walk among stale nodes soon ends. */
static inline bool try_copy(tandem_deque *deque, const deque_copy *target, uint32_t *size) {
    enum {
        PIECE_NODES = 256
    };
    snapshot seen = read_header(deque);
    *size = holds_nothing(&seen) ? 0 : size_of(deque, &seen);
    if (*size == 0 || *size > target->room) {
        return is_current(deque, &seen);
    }
    unsigned start = status_of(&seen) == PUSHED + RIGHT ? RIGHT : LEFT;
    node_ref ref = end_of(&seen, start);
    for (uint32_t remaining = *size; remaining > 0;) {
        uint64_t piece[PIECE_NODES];
        uint32_t count = remaining < PIECE_NODES ? remaining : PIECE_NODES;
        for (uint32_t i = 0; i < count; i++) {
            const node *n = node_at(deque, ref);
            piece[start == LEFT ? i : count - 1 - i] = cpu_load64(&n->value, RELAXED);
            ref = neighbour(n, !start);
            TEST_POINT("deque.copying");
        }
        if (!is_current(deque, &seen)) {
            return false;
        }
        uint32_t index = start == LEFT ? *size - remaining : remaining - count;
        target->store(target->context, index, piece, count);
        remaining -= count;
    }
    return true;
}

static inline void age_counts(tandem_deque *deque, uint32_t steps) {
    header_of(deque)->control = (control_word)0 - ((control_word)steps << STATUS_BITS);
    deque->free_top |= (uint64_t)(0 - steps) << 32;
    for (uint32_t index = 0; index < deque->node_count; index++) {
        node *n = (node *)deque->nodes + index;
        n->toward[LEFT].count = n->toward[RIGHT].count = (link_word)0 - steps;
    }
}

#endif
