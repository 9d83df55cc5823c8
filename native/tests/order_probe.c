/* Calls each atomic once in each order, for .ci/targets/check-barriers to trace.
 *
 * It prints the instructions that the library says it uses, the library's address, and then a line
 * for each call, in the order of the calls. */
#include <dlfcn.h>
#include <stdio.h>

#include "tandem/atomic.h"

static const char *const ORDERS[] = {"relaxed", "acquire", "release", "acq_rel", "seq_cst"};

#define PROBE(name, call) (printf("%s %s\n", name, ORDERS[order]), (void)(call))

static void probe32(tandem_order order) {
    uint32_t word = 0;
    PROBE("load 32", tandem_atomic_load32(&word, order));
    PROBE("store 32", tandem_atomic_store32(&word, 1, order));
    PROBE("exchange 32", tandem_atomic_exchange32(&word, 2, order));
    PROBE("add 32", tandem_atomic_fetch_add32(&word, 1, order));
    PROBE("cas 32", tandem_atomic_compare_and_set32(&word, 3, 4, order));
    PROBE("cas 32", tandem_atomic_compare_and_exchange32(&word, 4, 5, order));
    PROBE("cas 32", tandem_atomic_weak_compare_and_set32(&word, 5, 6, order));
    PROBE("mismatch 32", tandem_atomic_compare_and_set32(&word, 0, 1, order));
    PROBE("mismatch 32", tandem_atomic_compare_and_exchange32(&word, 0, 1, order));
    PROBE("mismatch 32", tandem_atomic_weak_compare_and_set32(&word, 0, 1, order));
}

#if TANDEM_HAS_ATOMIC64
static void probe64(tandem_order order) {
    _Alignas(8) uint64_t word = 0;
    PROBE("load 64", tandem_atomic_load64(&word, order));
    PROBE("store 64", tandem_atomic_store64(&word, 1, order));
    PROBE("exchange 64", tandem_atomic_exchange64(&word, 2, order));
    PROBE("add 64", tandem_atomic_fetch_add64(&word, 1, order));
    PROBE("cas 64", tandem_atomic_compare_and_set64(&word, 3, 4, order));
    PROBE("cas 64", tandem_atomic_compare_and_exchange64(&word, 4, 5, order));
    PROBE("cas 64", tandem_atomic_weak_compare_and_set64(&word, 5, 6, order));
    PROBE("mismatch 64", tandem_atomic_compare_and_set64(&word, 0, 1, order));
    PROBE("mismatch 64", tandem_atomic_compare_and_exchange64(&word, 0, 1, order));
    PROBE("mismatch 64", tandem_atomic_weak_compare_and_set64(&word, 0, 1, order));
}
#endif

static void probe128(tandem_order order) {
    _Alignas(16) tandem_pair pair = {0, 0};
    tandem_pair found = {0, 0};
    PROBE("store 128", tandem_atomic_store128(&pair, 1, 1, order));
    PROBE("load 128", tandem_atomic_load128(&pair, &found, order));
    PROBE("cas 128", tandem_atomic_compare_and_exchange128(&pair, &found, 2, 2, order));
    PROBE("cas 128", tandem_atomic_compare_and_set128(&pair, 2, 2, 3, 3, order));
    PROBE("mismatch 128", tandem_atomic_compare_and_exchange128(&pair, &found, 4, 4, order));
    PROBE("mismatch 128", tandem_atomic_compare_and_set128(&pair, 0, 0, 4, 4, order));
}

int main(void) {
    Dl_info library;
    if (!dladdr(tandem_cpu_name(), &library)) {
        return 1;
    }
    (void)tandem_cpu_has(TANDEM_CPU_ATOMIC128); /* keeps detection out of the first call's trace */
    printf("%s\n%p\n", tandem_cpu_instructions(), library.dli_fbase);
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        PROBE("fence 0", tandem_atomic_fence(order));
        probe32(order);
#if TANDEM_HAS_ATOMIC64
        probe64(order);
#endif
        probe128(order);
    }
    return 0;
}
