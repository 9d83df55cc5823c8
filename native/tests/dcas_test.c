#include "tandem/dcas.h"

#include "realtime/dcas_descriptor.h"
#include "support/stall.h"

enum {
    WORDS = 4,
    RACE_MILLIS = 100
};

static tandem_dcas_word words[WORDS];

static tandem_dcas_value get(unsigned index) {
    tandem_dcas_value value;
    CHECK_OK(tandem_dcas_load(&words[index], &value));
    return value;
}

static bool dcas(unsigned first, tandem_dcas_value first_expected, tandem_dcas_value first_value,
                 unsigned second, tandem_dcas_value second_expected,
                 tandem_dcas_value second_value) {
    tandem_status status = tandem_dcas_compare_and_set(
        &words[first], first_expected, first_value, &words[second], second_expected, second_value);
    CHECK(status == TANDEM_OK || status == TANDEM_MISMATCH);
    return status == TANDEM_OK;
}

static void transfer(unsigned from, unsigned to, tandem_dcas_value amount) {
    tandem_dcas_value source;
    tandem_dcas_value target;
    do {
        source = get(from);
        target = get(to);
    } while (!dcas(from, source, source - amount, to, target, target + amount));
}

static void clear_words(void) {
    for (unsigned i = 0; i < WORDS; i++) {
        CHECK_OK(tandem_dcas_store(&words[i], 0));
    }
}

/* Once every thread has finished, a reference that is left would outlive its descriptor. */
static void check_at_rest(void) {
    for (unsigned i = 0; i < WORDS; i++) {
        CHECK(words[i].private_bits >= TANDEM_DCAS_MIN_VALUE);
    }
    for (unsigned i = 0; i < 32; i++) {
        CHECK_EQ(dcas_descriptors[i].users, &dcas_descriptors[i] == own_descriptor);
    }
}

TEST(one_thread_agrees_with_plain_variables) {
    tandem_dcas_value model[WORDS] = {0};
    uint64_t seed = 7;
    for (unsigned round = 0; round < 5000; round++) {
        unsigned first = next_random(&seed) % WORDS;
        unsigned second = (first + 1 + next_random(&seed) % (WORDS - 1)) % WORDS;
        tandem_dcas_value drawn[4];
        for (unsigned i = 0; i < COUNT_OF(drawn); i++) {
            const tandem_dcas_value edges[] = {0, -1, TANDEM_DCAS_MIN_VALUE};
            drawn[i] = edges[next_random(&seed) % COUNT_OF(edges)];
        }
        bool matches = model[first] == drawn[0] && model[second] == drawn[1];
        CHECK_EQ(dcas(first, drawn[0], drawn[2], second, drawn[1], drawn[3]), matches);
        if (matches) {
            model[first] = drawn[2];
            model[second] = drawn[3];
        }
        CHECK_EQ(get(first), model[first]);
        CHECK_EQ(get(second), model[second]);
    }
}

TEST(what_cannot_be_held_is_refused) {
    const tandem_dcas_value bad = TANDEM_DCAS_MIN_VALUE - 1;
    tandem_dcas_word *a = &words[0];
    tandem_dcas_word *b = &words[1];
    CHECK_EQ(tandem_dcas_store(a, bad), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_compare_and_set(a, bad, 1, b, 0, 1), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_compare_and_set(a, 0, bad, b, 0, 1), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_compare_and_set(a, 0, 1, b, bad, 1), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_compare_and_set(a, 0, 1, b, 0, bad), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_compare_and_set(a, 0, 1, a, 0, 1), TANDEM_INVALID);
    tandem_dcas_word *misaligned = (tandem_dcas_word *)((uintptr_t)b + 2);
    CHECK_EQ(tandem_dcas_compare_and_set(a, 0, 1, misaligned, 0, 1), TANDEM_INVALID);
    CHECK_EQ(tandem_dcas_store(misaligned, 1), TANDEM_INVALID);
    CHECK(get(0) == 0 && get(1) == 0);
}

enum {
    RACERS = 6
};
static tandem_dcas_value ledgers[RACERS][WORDS];

/* Small amounts both ways, so that words often come back to a value that they had. */
static void transfer_at_random(void *unused, unsigned number) {
    (void)unused;
    uint64_t seed = number;
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        unsigned from = next_random(&seed) % WORDS;
        unsigned to = (from + 1 + next_random(&seed) % (WORDS - 1)) % WORDS;
        transfer(from, to, 1);
        ledgers[number][from]--;
        ledgers[number][to]++;
    }
}

TEST(racing_transfers_keep_their_total_and_each_happens_once) {
    run_threads(RACERS, transfer_at_random, NULL);
    check_at_rest();
    tandem_dcas_value total = 0;
    for (unsigned i = 0; i < WORDS; i++) {
        tandem_dcas_value expected = 0;
        for (unsigned racer = 0; racer < RACERS; racer++) {
            expected += ledgers[racer][i];
        }
        CHECK_EQ(get(i), expected);
        total += get(i);
    }
    CHECK_EQ(total, 0);
}

/* Both words count up together, so the one that is read later can never be the smaller. */
static void count_or_watch(void *unused, unsigned number) {
    (void)unused;
    for (int64_t end = millis_now() + RACE_MILLIS; millis_now() < end;) {
        tandem_dcas_value earlier = get(number % 2);
        tandem_dcas_value later = get(1 - number % 2);
        CHECK(later >= earlier);
        if (number < 2) {
            dcas(0, earlier, earlier + 1, 1, earlier, earlier + 1);
        }
    }
}

TEST(no_reader_sees_half_a_change) {
    run_threads(4, count_or_watch, NULL);
    CHECK(get(0) > 0);
    CHECK_EQ(get(0), get(1));
}

typedef struct payment {
    unsigned from;
    unsigned to;
    tandem_dcas_value amount;
} payment;

static void pay(void *argument) {
    const payment *p = argument;
    transfer(p->from, p->to, p->amount);
}

/* The second thread often stops as a helper of the first, or behind it. */
static unsigned stall_two_payments(payment first, payment second) {
    unsigned cases = 0;
    bool first_stopped = true;
    for (unsigned first_point = 1; first_stopped; first_point++) {
        bool second_stopped = true;
        for (unsigned second_point = 1; second_stopped; second_point++, cases++) {
            clear_words();
            stalled threads[2];
            first_stopped = stall_at(&threads[0], first_point, pay, &first);
            second_stopped = stall_at(&threads[1], second_point, pay, &second);
            limit_steps(200);
            for (unsigned i = 0; i < WORDS; i++) {
                transfer(i, (i + 1) % WORDS, 100);
            }
            limit_steps(0);
            let_finish(&threads[cases % 2]);
            let_finish(&threads[1 - cases % 2]);
            check_at_rest();
            pay(&(payment){first.to, first.from, first.amount});
            pay(&(payment){second.to, second.from, second.amount});
            CHECK(get(0) == 0 && get(1) == 0 && get(2) == 0 && get(3) == 0);
        }
    }
    return cases;
}

TEST(threads_stopped_at_any_step_stop_nobody) {
    CHECK(stall_two_payments((payment){0, 1, 1}, (payment){1, 0, 10}) > 50);
    CHECK(stall_two_payments((payment){1, 2, 1}, (payment){0, 1, 10}) > 50);
}

static void raise_both(void *unused) {
    (void)unused;
    CHECK(dcas(0, 0, 1, 1, 0, 1));
}

static void read_lower(void *unused) {
    (void)unused;
    tandem_dcas_value value = get(0);
    CHECK(value == 0 || value == 1);
}

TEST(a_late_helper_does_not_repeat_a_change_that_was_undone) {
    bool helper_stopped = true;
    for (unsigned point = 1; helper_stopped; point++) {
        stalled owner;
        stalled helper;
        CHECK(stall_at(&owner, 2, raise_both, NULL)); /* in the lower word only */
        helper_stopped = stall_at(&helper, point, read_lower, NULL);
        let_finish(&owner);
        CHECK(dcas(0, 1, 0, 1, 1, 0));
        let_finish(&helper);
        check_at_rest();
        CHECK(get(0) == 0 && get(1) == 0);
    }
}

static stalled slow_helper;

static void let_a_helper_start(void *point) {
    stall_at(&slow_helper, *(unsigned *)point, read_lower, NULL);
}

static void let_the_helper_finish(void *unused) {
    (void)unused;
    let_finish(&slow_helper);
}

TEST(a_late_helper_does_not_decide_its_owners_next_operation) {
    unsigned point = 0;
    do {
        point++;
        clear_words();
        at_point("dcas.replace", 2, let_a_helper_start, &point);
        raise_both(NULL);
        at_point("dcas.replace", 2, let_the_helper_finish, NULL);
        CHECK(dcas(2, 0, 5, 3, 0, 6));
        CHECK(get(0) == 1 && get(1) == 1 && get(2) == 5 && get(3) == 6);
        check_at_rest();
    } while (slow_helper.has_stopped);
    CHECK(point > 5);
}

static void transfer_once(void *unused, unsigned number) {
    (void)unused, (void)number;
    transfer(0, 1, 1);
    CHECK(own_descriptor == &dcas_descriptors[0]);
}

TEST(a_thread_that_ends_gives_its_descriptor_back) {
    for (unsigned i = 0; i < 10; i++) {
        run_threads(1, transfer_once, NULL);
    }
    CHECK_EQ(get(1), 10);
}

/* Forgetting its descriptor makes this thread count as another. */
TEST(one_thread_too_many_is_refused) {
    for (unsigned i = 0; i < TANDEM_DCAS_MAX_THREADS; i++) {
        CHECK(dcas(0, 0, 0, 1, 0, 0));
        own_descriptor->users = 0;
        own_descriptor = NULL;
    }
    CHECK_EQ(tandem_dcas_compare_and_set(&words[0], 0, 1, &words[1], 0, 1), TANDEM_BUSY);
    CHECK_EQ(get(0), 0);
}
