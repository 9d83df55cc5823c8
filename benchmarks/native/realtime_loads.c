/* The background loads. Each result depends on the seed, so that none is worked out in advance. */
#include <string.h>

#include "realtime_bench.h"

enum {
    SIEVE_SIZE = 1024
};

/* Arithmetic, branches and small copies, in the place of the paper's Dhrystone. */
static uint32_t integer_mix(uint32_t seed) {
    uint32_t record[16] = {0};
    for (uint32_t i = 1; i <= 200; i++) {
        seed = seed * 1664525 + 1013904223;
        record[seed >> 28] += seed % 3 == 0 ? seed / i : seed ^ i;
        if (i % 16 == 0) {
            memmove(record, record + 1, sizeof record - sizeof record[0]);
        }
    }
    return seed + record[seed & 15];
}

static __attribute__((noinline)) uint32_t fibonacci_of(uint32_t n) {
    return n < 2 ? n : fibonacci_of(n - 1) + fibonacci_of(n - 2);
}

static uint32_t fibonacci(uint32_t seed) {
    return seed + fibonacci_of(13 + seed % 2);
}

static uint32_t sieve(uint32_t seed) {
    bool is_composite[SIEVE_SIZE] = {false};
    uint32_t limit = SIEVE_SIZE - seed % 16;
    for (uint32_t n = 2; n < limit; n++) {
        if (!is_composite[n]) {
            seed++;
            for (uint32_t multiple = n * n; multiple < limit; multiple += n) {
                is_composite[multiple] = true;
            }
        }
    }
    return seed;
}

work_unit load_named(const char *name) {
    if (strcmp(name, "integer") == 0) {
        return integer_mix;
    }
    if (strcmp(name, "fibonacci") == 0) {
        return fibonacci;
    }
    require(strcmp(name, "sieve") == 0, "no such load");
    return sieve;
}
