#include "queue/process.h"

#include <pthread.h>
#include <unistd.h>

/* Plain: it changes only in a new child, which has one thread. */
static uint32_t generation;

static void count_generation(void) {
    generation++;
}

__attribute__((constructor(101))) static void count_forks(void) {
    pthread_atfork(NULL, NULL, count_generation);
}

/* The id is for a child of a bare clone, which runs no fork handler. */
uint64_t process_mark(void) {
    return (uint64_t)generation << 32 | (uint32_t)getpid();
}
