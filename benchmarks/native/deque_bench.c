/* deque_bench COMPACT|WIDE|PAPER|mutex THREADS MILLIS: the paper's experiment, repeated for
 * MILLIS.
 *
 * A million operations on an empty deque are shared among the threads, a quarter of each kind. */
#include <string.h>

#include "mutex_deque.h"
#include "tandem/deque.h"

enum {
    OPERATIONS = 1000000,
    MIX_LENGTH = 4096,
    OFFER = 2
};

static unsigned char mixes[MAX_THREADS][MIX_LENGTH];
static unsigned threads;
static tandem_deque *lock_free;
static mutex_deque locked;

static void shuffle_mixes(void) {
    uint64_t random = 1;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++) {
        for (unsigned i = 0; i < MIX_LENGTH; i++) {
            random = random * UINT64_C(6364136223846793005) + 1;
            unsigned other = (unsigned)(random >> 33) % (i + 1);
            mixes[thread][i] = mixes[thread][other];
            mixes[thread][other] = i % 4;
        }
    }
}

static void use_lock_free(unsigned number) {
    tandem_deque_cache cache = {{0}};
    uint64_t value = 1;
    for (unsigned i = 0; i < OPERATIONS / threads; i++) {
        unsigned operation = mixes[number][i % MIX_LENGTH];
        if (operation & OFFER) {
            tandem_deque_offer(lock_free, &cache, (tandem_end)(operation & 1), value);
        } else {
            tandem_deque_poll(lock_free, &cache, (tandem_end)(operation & 1), &value);
        }
    }
    tandem_deque_flush(lock_free, &cache);
}

static void use_locked(unsigned number) {
    uint64_t value = 1;
    for (unsigned i = 0; i < OPERATIONS / threads; i++) {
        unsigned operation = mixes[number][i % MIX_LENGTH];
        if (operation & OFFER) {
            mutex_deque_offer(&locked, operation & 1, value);
        } else {
            mutex_deque_poll(&locked, operation & 1, &value);
        }
    }
}

static void empty_it(void) {
    uint64_t value;
    while (lock_free != NULL ? tandem_deque_poll(lock_free, NULL, TANDEM_FIRST, &value) == TANDEM_OK
                             : mutex_deque_poll(&locked, 0, &value)) {
    }
}

int main(int argc, char **argv) {
    require(argc == 4, "expected ENGINE THREADS MILLIS");
    static const char *const engines[] = {"COMPACT", "WIDE", "PAPER"};
    for (tandem_engine engine = TANDEM_COMPACT; engine <= TANDEM_PAPER; engine++) {
        tandem_deque_options options = {.engine = engine, .capacity = OPERATIONS};
        require(strcmp(argv[1], engines[engine]) != 0 ||
                    tandem_deque_create(&options, &lock_free) == TANDEM_OK,
                "this CPU cannot run the engine");
    }
    mutex_deque_init(&locked);
    shuffle_mixes();
    threads = (unsigned)strtoul(argv[2], NULL, 10);
    double nanos = 0;
    double operations = 0;
    do {
        nanos += nanos_for(threads, lock_free != NULL ? use_lock_free : use_locked);
        operations += OPERATIONS;
        empty_it();
    } while (nanos < strtod(argv[3], NULL) * 1e6);
    printf("RATE %f\n", operations / nanos * 1e3);
    return EXIT_SUCCESS;
}
