/* An upper bound on streaming throughput: two threads pass 32-byte messages, each behind an
 * 8-byte header, through 16 MiB of shared memory. They check nothing, cannot recover, and
 * publish 256 at once.
 *
 * Like the Java workers, it measures one slice for each line of input. */
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>

#include "slices.h"

enum {
    RECORD_WORDS = 5,
    BATCH = 256,
    BATCH_WORDS = BATCH * RECORD_WORDS,
    BATCHES = (16 << 20) / (BATCH_WORDS * sizeof(uint64_t))
};

static uint64_t *words;
static _Alignas(128) atomic_uint_fast64_t sent;
static _Alignas(128) atomic_uint_fast64_t received;
static _Alignas(128) volatile uint64_t total;

static void *send_forever(void *unused) {
    for (uint64_t batch = 0, done = 0;; batch++) {
        while (batch - done == BATCHES &&
               batch - (done = atomic_load_explicit(&received, memory_order_acquire)) == BATCHES) {
            rest(FULL_NS);
        }
        uint64_t *next = words + batch % BATCHES * BATCH_WORDS;
        for (uint64_t i = 0; i < BATCH_WORDS; i++) {
            next[i] = batch + i;
        }
        atomic_store_explicit(&sent, batch + 1, memory_order_release);
    }
    return unused;
}

/* Returns the millions of messages a second. */
static double receive_for(int64_t nanos) {
    uint64_t first = atomic_load_explicit(&received, memory_order_relaxed);
    uint64_t batch = first;
    int64_t start = now_ns();
    do {
        uint64_t end = atomic_load_explicit(&sent, memory_order_acquire);
        if (batch == end) {
            rest(CAUGHT_UP_NS);
        }
        for (; batch < end; batch++) {
            const uint64_t *next = words + batch % BATCHES * BATCH_WORDS;
            uint64_t sum = 0;
            for (size_t i = 0; i < BATCH_WORDS; i++) {
                sum += next[i];
            }
            total = sum;
            atomic_store_explicit(&received, batch + 1, memory_order_release);
        }
    } while (now_ns() - start < nanos);
    return (double)(batch - first) * BATCH * 1e3 / (double)(now_ns() - start);
}

int main(void) {
    words = mmap(NULL, 16 << 20, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE,
                 -1, 0);
    require(words != MAP_FAILED, "no pages");
    await_start();
    pthread_t sender;
    require(pthread_create(&sender, NULL, send_forever, NULL) == 0, "no thread");
    serve_slices(receive_for);
}
