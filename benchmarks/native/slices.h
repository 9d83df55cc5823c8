/* The pacing of a streaming trial in C, which is the same as that of Java's workers. */
#ifndef TANDEM_BENCH_SLICES_H
#define TANDEM_BENCH_SLICES_H

#include <poll.h>
#include <unistd.h>

#include "timing.h"

enum {
    CAUGHT_UP_NS = 30000,
    FULL_NS = 2000,
    SETTLE_NS = 10000000,
    SLICE_NS = 40000000
};

static inline void rest(int64_t nanos) {
    for (int64_t end = now_ns() + nanos; now_ns() < end;) {
    }
}

static inline void await_prompt(void) {
    char line;
    require(read(STDIN_FILENO, &line, 1) == 1, "the benchmark has ended");
}

static inline void await_start(void) {
    puts("ready");
    (void)fflush(stdout);
    await_prompt();
}

/* Receives without end, and reports a slice for each line of input. `receive_for` returns the
 * millions of messages a second. */
static inline _Noreturn void serve_slices(double (*receive_for)(int64_t nanos)) {
    for (;;) {
        while (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) == 0) {
            receive_for(SETTLE_NS / 10);
        }
        await_prompt();
        receive_for(SETTLE_NS);
        printf("RATE %f\nsliced\n", receive_for(SLICE_NS));
        (void)fflush(stdout);
    }
}

#endif
