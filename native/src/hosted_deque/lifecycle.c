/* Deques in memory from the operating system. */
#include "hosted_deque/lifecycle.h"

#include "hosted_deque/paper.h"
#include "os/memory.h"

tandem_status tandem_deque_create(const tandem_deque_options *options, tandem_deque **deque) {
    if (options->engine == TANDEM_PAPER) {
        return paper_create(options, deque);
    }
    size_t bytes = tandem_deque_footprint(options);
    if (bytes == 0) {
        return TANDEM_INVALID;
    }
    void *memory = pages_allocate(bytes);
    if (memory == NULL) {
        return TANDEM_NO_SPACE;
    }
    tandem_status status = tandem_deque_init(memory, bytes, options, deque);
    if (status == TANDEM_OK) {
        (*deque)->mapped_bytes = bytes;
    } else {
        pages_free(memory, bytes);
    }
    return status;
}

static void stop_reclaiming(tandem_deque *deque) {
    if (deque->paper != NULL) {
        reclaimer_forget(deque);
    }
}

void deque_close(tandem_deque *deque) {
    cpu_store32(&deque->closed, 1, SEQ_CST); /* before any page is zeroed */
    stop_reclaiming(deque);
    size_t kept = round_up((size_t)(deque->nodes - (char *)deque), page_bytes());
    if (kept < deque->mapped_bytes) {
        pages_release((char *)deque + kept, deque->mapped_bytes - kept);
    }
}

void tandem_deque_destroy(tandem_deque *deque) {
    if (deque != NULL && deque->mapped_bytes != 0) {
        stop_reclaiming(deque);
        pages_free(deque, deque->mapped_bytes);
    }
}
