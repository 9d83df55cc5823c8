/* Each part either works on this CPU or is refused by name. Emulated CPUs supply the refusals. */
#include <string.h>
#include <unistd.h>

#include "support/queues.h"
#include "tandem/deque.h"

static bool has128(void) {
    return tandem_cpu_has(TANDEM_CPU_ATOMIC128);
}

static bool is_x86(void) {
    return strncmp(tandem_cpu_name(), "x86", 3) == 0;
}

static tandem_status ok_if(bool supported) {
    return supported ? TANDEM_OK : TANDEM_UNSUPPORTED;
}

TEST(the_header_declares_64_bit_calls_exactly_where_the_cpu_has_them) {
    CHECK_EQ(tandem_cpu_has(TANDEM_CPU_ATOMIC64), TANDEM_HAS_ATOMIC64);
}

TEST(calls_of_128_bits_work_or_leave_the_memory_alone) {
    _Alignas(16) tandem_pair pair = {0, 0};
    tandem_pair found = {0, 0};
    tandem_status status = ok_if(has128());
    CHECK_EQ(tandem_atomic_store128(&pair, 1, 1, TANDEM_SEQ_CST), status);
    CHECK_EQ(tandem_atomic_compare_and_set128(&pair, 1, 1, 2, 2, TANDEM_SEQ_CST), status);
    CHECK_EQ(tandem_atomic_load128(&pair, &found, TANDEM_SEQ_CST), status);
    CHECK_EQ(tandem_atomic_compare_and_exchange128(&pair, &found, 3, 3, TANDEM_SEQ_CST), status);
    CHECK_EQ(pair.low, has128() ? 3 : 0);
}

TEST(each_engine_works_at_both_ends_or_is_refused) {
    for (tandem_engine engine = TANDEM_COMPACT; engine <= TANDEM_PAPER; engine++) {
        /* Only x86 can swap the misaligned window of the 12-byte header by itself. */
        bool supported = has128() || (is_x86() && engine != TANDEM_WIDE);
        tandem_deque *deque = NULL;
        tandem_deque_options options = {.engine = engine, .capacity = 2};
        CHECK_EQ(tandem_deque_create(&options, &deque), ok_if(supported));
        if (supported) {
            CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_FIRST, 1));
            CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, 2));
            CHECK_EQ(tandem_deque_size(deque), 2);
        }
        tandem_deque_destroy(deque);
    }
}

static void check_refusal(const tandem_error *error, const char *what_is_missing) {
    CHECK(strstr(error->message, what_is_missing) != NULL);
    CHECK(access(path_of("q"), F_OK) != 0);
}

TEST(a_fifo_works_or_its_refusal_names_the_instruction) {
    tandem_fifo *fifo = NULL;
    tandem_error error;
    CHECK_EQ(tandem_fifo_open("q", NULL, &fifo, &error), ok_if(has128()));
    if (has128()) {
        CHECK_OK(offer_id(fifo, 7, 8, TANDEM_NO_WAIT));
        CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 7);
    } else {
        check_refusal(&error, is_x86() ? "CMPXCHG16B" : "lqarx/stqcx.");
    }
    tandem_fifo_close(fifo);
}

TEST(a_ring_works_or_its_refusal_names_the_width) {
    tandem_ring *ring = NULL;
    tandem_error error;
    CHECK_EQ(tandem_ring_open("q", TANDEM_SENDER, NULL, &ring, &error), ok_if(TANDEM_HAS_ATOMIC64));
    if (TANDEM_HAS_ATOMIC64) {
        CHECK_OK(ring_offer_id(ring, 7, 8, TANDEM_NO_WAIT));
        CHECK_EQ(stats_of("q").messages, 1);
    } else {
        check_refusal(&error, "64-bit atomics");
    }
    tandem_ring_close(ring);
}
