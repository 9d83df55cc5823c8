/* The paper's memory manager: a free list that grows from the system, and shrinks when no task is
 * in the deque.
 *
 * The paper frees nodes "when the task count is 0". That races with a task that starts just after
 * the count is read, so the nodes are detached from the list first and the count is read second. */
#include "hosted_deque/paper.h"

#include "deque/layout_compact.h"
#include "os/memory.h"

#include "deque/steps.h"

#include "deque/free_stack.h"

enum {
    MIN_CHUNK_BYTES = 64 * 1024,
    KEPT_CHUNKS = 2,      /* this much may stay free, so that small bursts cost no system calls */
    IDLE_WAIT_NS = 200000 /* under steady load the count never reaches 0: try again later */
};

/* Adds a chunk's nodes to the free list, from the index `first` on. */
static void add_chunk(tandem_deque *deque, uint32_t chunk, uint32_t first) {
    uint32_t last = (chunk + 1) * deque->paper->chunk_nodes - 1;
    for (uint32_t index = first; index < last; index++) {
        set_neighbour(node_at(deque, ref_of_index(deque, index)), LEFT,
                      ref_of_index(deque, index + 1));
    }
    cpu_fetch_add32(&deque->paper->free_nodes, last - first + 1, RELAXED);
    push_free(deque, ref_of_index(deque, first), ref_of_index(deque, last));
}

static bool grow(tandem_deque *deque) {
    paper_memory *memory = deque->paper;
    /* Relaxed: any value of the hint will do. */
    uint32_t start = cpu_load32(&memory->lowest_absent, RELAXED);
    for (uint32_t tried = 0; tried < memory->chunk_count; tried++) {
        uint32_t chunk = (start + tried) % memory->chunk_count;
        uint32_t absent = 0;
        /* Acquire: the pages were given back before the chunk was marked absent. */
        if (cpu_cas32(&memory->chunks[chunk].present, &absent, 1, ACQUIRE)) {
            cpu_store32(&memory->lowest_absent, chunk + 1, RELAXED);
            add_chunk(deque, chunk, chunk * memory->chunk_nodes);
            return true;
        }
    }
    return false;
}

node_ref paper_take_node(tandem_deque *deque) {
    node_ref ref = pop_free(deque);
    if (ref == NO_NODE && grow(deque)) {
        ref = pop_free(deque);
    }
    if (ref != NO_NODE) {
        /* Relaxed, like every use of this count: it only tells the reclaimer when to run. */
        cpu_fetch_add32(&deque->paper->free_nodes, (uint32_t)-1, RELAXED);
    }
    return ref;
}

void paper_free_node(tandem_deque *deque, node_ref ref) {
    cpu_fetch_add32(&deque->paper->free_nodes, 1, RELAXED);
    push_free(deque, ref, ref);
}

static node_ref detach_free_list(tandem_deque *deque) {
    uint64_t top = cpu_load64(&deque->free_top, RELAXED);
    /* Sequentially consistent: see begin_task. */
    while (!cpu_cas64(&deque->free_top, &top, next_top(top, NO_NODE), SEQ_CST)) {
    }
    return (node_ref)top;
}

static bool await_idle(const paper_memory *memory) {
    uint64_t start = cpu_nanos();
    while (cpu_load32(&memory->tasks, SEQ_CST) != 0) {
        if (cpu_nanos() - start > IDLE_WAIT_NS) {
            return false;
        }
        cpu_pause();
    }
    return true;
}

static struct chunk *chunk_of(tandem_deque *deque, node_ref ref) {
    return &deque->paper->chunks[index_of_ref(deque, ref) / deque->paper->chunk_nodes];
}

static node_ref next_free(tandem_deque *deque, node_ref ref) {
    return neighbour(node_at(deque, ref), LEFT);
}

/* Puts back the detached nodes, except those of chunks that were detached whole; counts them. */
static uint32_t reattach(tandem_deque *deque, node_ref detached) {
    uint32_t count = 0;
    node_ref first = NO_NODE;
    node_ref last = NO_NODE;
    while (detached != NO_NODE) {
        node_ref ref = detached;
        detached = next_free(deque, ref);
        if (chunk_of(deque, ref)->detached_nodes != deque->paper->chunk_nodes) {
            set_neighbour(node_at(deque, ref), LEFT, first);
            last = first == NO_NODE ? ref : last;
            first = ref;
            count++;
        }
    }
    if (first != NO_NODE) {
        push_free(deque, first, last);
    }
    return count;
}

static void release_whole_chunks(tandem_deque *deque) {
    paper_memory *memory = deque->paper;
    size_t chunk_bytes = memory->chunk_nodes * sizeof(node);
    for (uint32_t chunk = memory->chunk_count; chunk-- > 0;) {
        if (memory->chunks[chunk].detached_nodes == memory->chunk_nodes) {
            pages_release(deque->nodes + chunk * chunk_bytes, chunk_bytes);
            cpu_fetch_add32(&memory->free_nodes, 0 - memory->chunk_nodes, RELAXED);
            cpu_store32(&memory->chunks[chunk].present, 0, RELEASE);
            cpu_store32(&memory->lowest_absent, chunk, RELAXED);
        }
        memory->chunks[chunk].detached_nodes = 0;
    }
}

void paper_reclaim(tandem_deque *deque) {
    paper_memory *memory = deque->paper;
    uint32_t free_nodes = cpu_load32(&memory->free_nodes, RELAXED);
    /* An unchanged count means that the last pass left these nodes, scattered among live ones. */
    if (free_nodes <= KEPT_CHUNKS * memory->chunk_nodes || free_nodes == memory->unreclaimable ||
        !await_idle(memory)) {
        return;
    }
    node_ref detached = detach_free_list(deque);
    TEST_POINT("paper.detached");
    bool unreachable = await_idle(memory);
    for (node_ref ref = detached; unreachable && ref != NO_NODE; ref = next_free(deque, ref)) {
        chunk_of(deque, ref)->detached_nodes++;
    }
    uint32_t kept = reattach(deque, detached);
    if (unreachable) {
        release_whole_chunks(deque);
        memory->unreclaimable = kept;
    }
}

tandem_status paper_create(const tandem_deque_options *options, tandem_deque **created) {
    size_t chunk_bytes = round_up(MIN_CHUNK_BYTES, page_bytes());
    uint32_t chunk_nodes = (uint32_t)(chunk_bytes / sizeof(node));
    uint32_t chunk_count = (deque_node_count(options) + chunk_nodes - 1) / chunk_nodes;
    if (chunk_count == 0 || chunk_count > SIZE_MAX / 2 / chunk_bytes) {
        return TANDEM_INVALID;
    }
    if (!layout_is_supported()) {
        return TANDEM_UNSUPPORTED;
    }
    size_t head_bytes =
        round_up(sizeof(tandem_deque) + sizeof(paper_memory) + chunk_count * sizeof(struct chunk),
                 page_bytes());
    size_t bytes = head_bytes + chunk_count * chunk_bytes;
    tandem_deque *deque = pages_allocate(bytes);
    if (deque == NULL) {
        return TANDEM_NO_SPACE;
    }
    deque_describe(deque, &paper_engine, options, (char *)deque + head_bytes,
                   chunk_count * chunk_nodes);
    deque->mapped_bytes = bytes;
    deque->paper = (paper_memory *)(deque + 1);
    deque->paper->chunk_nodes = chunk_nodes;
    deque->paper->chunk_count = chunk_count;

    /* Node 0 is never free, so the first chunk never goes. Node 1 is the first resident. */
    deque->paper->chunks[0].present = 1;
    header_of(deque)->left = header_of(deque)->right = ref_of_index(deque, 1);
    add_chunk(deque, 0, 2);

    tandem_status status = reclaimer_watch(deque);
    if (status != TANDEM_OK) {
        pages_free(deque, bytes);
        return status;
    }
    *created = deque;
    return TANDEM_OK;
}
