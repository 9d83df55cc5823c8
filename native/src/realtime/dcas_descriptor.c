#include "realtime/dcas_descriptor.h"

#include <pthread.h>

dcas_descriptor dcas_descriptors[DESCRIPTOR_COUNT];
_Thread_local dcas_descriptor *own_descriptor;

static uint32_t registered_threads;
static pthread_key_t exit_hook;
static bool has_exit_hook;

/* Release: the next owner overwrites what this one has read. */
static void give_back_own_descriptor(void) {
    cpu_fetch_add32(&own_descriptor->users, -1U, RELEASE);
    own_descriptor = NULL;
}

static void unregister_thread(void *unused) {
    (void)unused;
    give_back_own_descriptor();
    cpu_fetch_add32(&registered_threads, -1U, RELAXED);
}

/* Runs when the library is loaded, since a pthread_once could block. */
__attribute__((constructor(101))) static void watch_for_exits(void) {
    has_exit_hook = pthread_key_create(&exit_hook, unregister_thread) == 0;
}

/* The count is relaxed: it bounds the search for a descriptor, and guards no data. */
static tandem_status register_thread(void) {
    uint32_t count = cpu_load32(&registered_threads, RELAXED);
    do {
        if (count == TANDEM_DCAS_MAX_THREADS) {
            return TANDEM_BUSY;
        }
    } while (!cpu_cas32(&registered_threads, &count, count + 1, RELAXED));
    if (!has_exit_hook || pthread_setspecific(exit_hook, &exit_hook) != 0) {
        cpu_fetch_add32(&registered_threads, -1U, RELAXED);
        return TANDEM_SYSTEM;
    }
    return TANDEM_OK;
}

tandem_status renew_own_descriptor(void) {
    if (own_descriptor != NULL) {
        give_back_own_descriptor();
    } else {
        tandem_status status = register_thread();
        if (status != TANDEM_OK) {
            return status;
        }
    }
    /* The search begins at the start of the table, so that few pages are touched. It wraps around
     * only if other threads changed descriptors meanwhile. */
    for (uint32_t index = 0;; index = (index + 1) % DESCRIPTOR_COUNT) {
        dcas_descriptor *candidate = &dcas_descriptors[index];
        uint32_t unused = 0;
        if (cpu_load32(&candidate->users, RELAXED) == 0 &&
            cpu_cas32(&candidate->users, &unused, 1, SEQ_CST)) {
            own_descriptor = candidate;
            return TANDEM_OK;
        }
    }
}
