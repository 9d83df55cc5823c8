#include "support/check.h"
#include "tandem/atomic.h"

enum {
    THREADS = 4,
    ROUNDS = 100000
};

static void need128(void) {
    if (!tandem_cpu_has(TANDEM_CPU_ATOMIC128)) {
        not_applicable("this CPU has no 128-bit CAS");
    }
}

TEST(operations_of_32_bits_touch_only_their_word_in_every_order) {
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        uint32_t words[] = {1, 2, 3};
        tandem_atomic_store32(&words[1], 0x80000001, order);
        CHECK_EQ(tandem_atomic_load32(&words[1], order), 0x80000001);
        CHECK_EQ(tandem_atomic_exchange32(&words[1], UINT32_MAX, order), 0x80000001);
        CHECK_EQ(tandem_atomic_fetch_add32(&words[1], 6, order), UINT32_MAX);
        CHECK(!tandem_atomic_compare_and_set32(&words[1], 4, 9, order));
        CHECK(tandem_atomic_compare_and_set32(&words[1], 5, 0xf0000009, order));
        CHECK_EQ(tandem_atomic_compare_and_exchange32(&words[1], 5, 7, order), 0xf0000009);
        CHECK_EQ(tandem_atomic_compare_and_exchange32(&words[1], 0xf0000009, 7, order), 0xf0000009);
        tandem_atomic_fence(order);
        CHECK(words[0] == 1 && words[1] == 7 && words[2] == 3);
    }
}

static void add32(void *counter, unsigned number) {
    for (int i = 0; i < ROUNDS; i++) {
        if (number % 2 == 0) {
            tandem_atomic_fetch_add32(counter, 1, TANDEM_RELAXED);
            continue;
        }
        uint32_t seen = tandem_atomic_load32(counter, TANDEM_RELAXED);
        while (!tandem_atomic_compare_and_set32(counter, seen, seen + 1, TANDEM_ACQ_REL)) {
            tandem_cpu_pause();
            seen = tandem_atomic_load32(counter, TANDEM_RELAXED);
        }
    }
}

TEST(no_32_bit_update_is_lost) {
    uint32_t counter = 0;
    run_threads(THREADS, add32, &counter);
    CHECK_EQ(counter, THREADS * ROUNDS);
}

TEST(a_weak_cas_of_32_bits_writes_only_when_it_says_so_and_only_on_a_match) {
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        uint32_t words[] = {1, UINT32_MAX, 3};
        CHECK(!tandem_atomic_weak_compare_and_set32(&words[1], INT32_MAX, 7, order));
        do {
            CHECK_EQ(words[1], UINT32_MAX);
        } while (!tandem_atomic_weak_compare_and_set32(&words[1], UINT32_MAX, 7, order));
        CHECK(words[0] == 1 && words[1] == 7 && words[2] == 3);
    }
}

static void add_weakly32(void *counter, unsigned number) {
    (void)number;
    for (int added = 0; added < ROUNDS;) {
        uint32_t seen = tandem_atomic_load32(counter, TANDEM_RELAXED);
        added += tandem_atomic_weak_compare_and_set32(counter, seen, seen + 1, TANDEM_RELAXED);
    }
}

TEST(racing_weak_cas_of_32_bits_counts_each_success_once) {
    uint32_t counter = 0;
    run_threads(THREADS, add_weakly32, &counter);
    CHECK_EQ(counter, THREADS * ROUNDS);
}

#if TANDEM_HAS_ATOMIC64
TEST(operations_of_64_bits_use_both_halves_in_every_order) {
    const uint64_t high = UINT64_C(1) << 40;
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        _Alignas(8) uint64_t words[] = {1, 2, 3};
        tandem_atomic_store64(&words[1], high + 1, order);
        CHECK_EQ(tandem_atomic_load64(&words[1], order), high + 1);
        CHECK_EQ(tandem_atomic_exchange64(&words[1], UINT32_MAX, order), high + 1);
        CHECK_EQ(tandem_atomic_fetch_add64(&words[1], high - UINT32_MAX, order), UINT32_MAX);
        CHECK(!tandem_atomic_compare_and_set64(&words[1], 0, 9, order));
        CHECK(!tandem_atomic_compare_and_set64(&words[1], high + 1, 9, order));
        CHECK(tandem_atomic_compare_and_set64(&words[1], high, UINT64_MAX, order));
        CHECK_EQ(tandem_atomic_compare_and_exchange64(&words[1], 5, 7, order), UINT64_MAX);
        CHECK_EQ(tandem_atomic_compare_and_exchange64(&words[1], UINT64_MAX, 7, order), UINT64_MAX);
        CHECK(words[0] == 1 && words[1] == 7 && words[2] == 3);
    }
}

static void add_to_both_halves(void *counter, unsigned number) {
    (void)number;
    for (int i = 0; i < ROUNDS; i++) {
        tandem_atomic_fetch_add64(counter, (UINT64_C(1) << 32) + 1, TANDEM_RELAXED);
        uint64_t seen = tandem_atomic_load64(counter, TANDEM_RELAXED);
        CHECK_EQ(seen >> 32, (uint32_t)seen);
    }
}

TEST(no_64_bit_update_is_lost_or_torn) {
    _Alignas(8) uint64_t counter = 0;
    run_threads(THREADS, add_to_both_halves, &counter);
    CHECK_EQ((uint32_t)counter, THREADS * ROUNDS);
}

TEST(a_weak_cas_of_64_bits_writes_only_when_it_says_so_and_only_on_a_match) {
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        _Alignas(8) uint64_t words[] = {1, UINT64_MAX, 3};
        CHECK(!tandem_atomic_weak_compare_and_set64(&words[1], UINT32_MAX, 7, order));
        do {
            CHECK_EQ(words[1], UINT64_MAX);
        } while (!tandem_atomic_weak_compare_and_set64(&words[1], UINT64_MAX, 7, order));
        CHECK(words[0] == 1 && words[1] == 7 && words[2] == 3);
    }
}

static void add_weakly64(void *counter, unsigned number) {
    (void)number;
    for (int added = 0; added < ROUNDS;) {
        uint64_t seen = tandem_atomic_load64(counter, TANDEM_RELAXED);
        added += tandem_atomic_weak_compare_and_set64(counter, seen, seen + 1, TANDEM_RELAXED);
    }
}

TEST(racing_weak_cas_of_64_bits_counts_each_success_once) {
    _Alignas(8) uint64_t counter = 0;
    run_threads(THREADS, add_weakly64, &counter);
    CHECK_EQ(counter, THREADS * ROUNDS);
}

/* A value that a double could not hold, since x86-32 moves it through the floating-point unit. */
TEST(a_64_bit_load_keeps_every_bit_and_needs_no_write_permission) {
    static const _Alignas(8) uint64_t read_only = UINT64_C(0x7ff4000000000001);
    CHECK_EQ(tandem_atomic_load64(&read_only, TANDEM_SEQ_CST), UINT64_C(0x7ff4000000000001));
}
#endif

TEST(operations_of_128_bits_compare_both_words_in_every_order) {
    need128();
    for (tandem_order order = TANDEM_RELAXED; order <= TANDEM_SEQ_CST; order++) {
        _Alignas(16) tandem_pair pair = {0, 0};
        tandem_pair found;
        CHECK_OK(tandem_atomic_store128(&pair, 1, 2, order));
        CHECK(pair.low == 1 && pair.high == 2);
        CHECK_EQ(tandem_atomic_compare_and_set128(&pair, 1, 0, 3, 4, order), TANDEM_MISMATCH);
        CHECK_EQ(tandem_atomic_compare_and_set128(&pair, 0, 2, 3, 4, order), TANDEM_MISMATCH);
        CHECK_OK(tandem_atomic_compare_and_set128(&pair, 1, 2, 3, 4, order));
        CHECK_OK(tandem_atomic_load128(&pair, &found, order));
        CHECK(found.low == 3 && found.high == 4);
        found = (tandem_pair){4, 3};
        CHECK_EQ(tandem_atomic_compare_and_exchange128(&pair, &found, 5, 6, order),
                 TANDEM_MISMATCH);
        CHECK(found.low == 3 && found.high == 4);
        CHECK_OK(tandem_atomic_compare_and_exchange128(&pair, &found, 5, 6, order));
        CHECK(pair.low == 5 && pair.high == 6);
    }
}

TEST(what_cannot_be_done_at_128_bits_is_refused) {
    _Alignas(16) uint64_t words[3] = {0};
    tandem_pair *misaligned = (tandem_pair *)&words[1];
    tandem_pair found = {0, 0};
    tandem_status refusal =
        tandem_cpu_has(TANDEM_CPU_ATOMIC128) ? TANDEM_INVALID : TANDEM_UNSUPPORTED;
    CHECK_EQ(tandem_atomic_load128(misaligned, &found, TANDEM_SEQ_CST), refusal);
    CHECK_EQ(tandem_atomic_store128(misaligned, 1, 1, TANDEM_SEQ_CST), refusal);
    CHECK_EQ(tandem_atomic_compare_and_set128(misaligned, 0, 0, 1, 1, TANDEM_SEQ_CST), refusal);
    CHECK_EQ(tandem_atomic_compare_and_exchange128(misaligned, &found, 1, 1, TANDEM_SEQ_CST),
             refusal);
    CHECK(words[1] == 0 && words[2] == 0);
}

static void add_to_both_words(void *pair, unsigned number) {
    (void)number;
    for (int i = 0; i < ROUNDS; i++) {
        tandem_pair seen;
        CHECK_OK(tandem_atomic_load128(pair, &seen, TANDEM_RELAXED));
        do {
            CHECK_EQ(seen.low, seen.high);
        } while (tandem_atomic_compare_and_exchange128(pair, &seen, seen.low + 1, seen.high + 1,
                                                       TANDEM_ACQ_REL) != TANDEM_OK);
    }
}

TEST(no_128_bit_update_is_lost_or_torn) {
    need128();
    _Alignas(16) tandem_pair pair = {0, 0};
    run_threads(THREADS, add_to_both_words, &pair);
    CHECK_EQ(pair.low, THREADS * ROUNDS);
}
