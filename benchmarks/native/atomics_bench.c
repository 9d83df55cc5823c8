/* atomics_bench OPERATION THREADS MILLIS: times the bare instructions of AtomicsBenchmark. */
#include <string.h>

#include "arch/arch.h"
#include "timing.h"

enum {
    ROUNDS = 1000000
};

static _Alignas(SHARING_DISTANCE) union {
    uint32_t narrow;
    uint64_t word;
    cpu_pair pair;
} target;

/* NOLINTBEGIN(bugprone-macro-parentheses): `state` is a declaration */
#define LOOP(name, state, step)                                                                    \
    static void name(unsigned number) {                                                            \
        (void)number;                                                                              \
        __attribute__((unused)) state;                                                             \
        for (uint64_t i = 0; i < ROUNDS; i++) {                                                    \
            step;                                                                                  \
        }                                                                                          \
    }

/* NOLINTEND(bugprone-macro-parentheses) */

LOOP(load64, int none, cpu_load64(&target.word, SEQ_CST))
LOOP(store64, int none, cpu_store64(&target.word, i, SEQ_CST))
LOOP(exchange64, int none, cpu_exchange64(&target.word, i, SEQ_CST))
LOOP(fetch_add64, int none, cpu_fetch_add64(&target.word, 1, SEQ_CST))
LOOP(cas32, uint32_t zero, (zero = 0, cpu_cas32(&target.narrow, &zero, 0, SEQ_CST)))
LOOP(cas64, uint64_t zero, (zero = 0, cpu_cas64(&target.word, &zero, 0, SEQ_CST)))
LOOP(load128, int none, cpu_load128(&target.pair, SEQ_CST))
LOOP(cas128, cpu_pair zero,
     (zero = (cpu_pair){0, 0}, cpu_cas128(&target.pair, &zero, zero, SEQ_CST)))

static const struct {
    const char *name;
    void (*loop)(unsigned);
} operations[] = {{"load64", load64},          {"store64", store64}, {"exchange64", exchange64},
                  {"fetchAdd64", fetch_add64}, {"cas32", cas32},     {"cas64", cas64},
                  {"load128", load128},        {"cas128", cas128},   {NULL, NULL}};

int main(int argc, char **argv) {
    require(argc == 4, "expected OPERATION THREADS MILLIS");
    size_t chosen = 0;
    while (operations[chosen].name != NULL && strcmp(operations[chosen].name, argv[1]) != 0) {
        chosen++;
    }
    require(operations[chosen].name != NULL, "no such operation");
    double nanos = 0;
    double rounds = 0;
    do {
        nanos += nanos_for((unsigned)strtoul(argv[2], NULL, 10), operations[chosen].loop);
        rounds += ROUNDS;
    } while (nanos < strtod(argv[3], NULL) * 1e6);
    printf("TIME %f\n", nanos / rounds);
    return EXIT_SUCCESS;
}
