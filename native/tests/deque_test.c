#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "deque/layout_compact.h"
#include "support/deques.h"

TEST(the_header_is_the_papers_twelve_bytes) {
    CHECK_EQ(sizeof(header), 12);
    CHECK_EQ(offsetof(header, left), 0);
    CHECK_EQ(offsetof(header, control), 4);
    CHECK_EQ(offsetof(header, right), 8);
    CHECK_EQ(offsetof(node, toward[LEFT].count), 4);
    CHECK_EQ(offsetof(node, toward[RIGHT].target), 8);
    CHECK_EQ(offsetof(node, value), 16);

    /* And a running deque writes those twelve and no others, with a count of 29 bits. */
    need_engine(TANDEM_COMPACT);
    for (tandem_engine engine = TANDEM_COMPACT; engine <= TANDEM_PAPER; engine += 2) {
        tandem_deque *deque = aged_deque(engine, 20);
        CHECK(deque != NULL);
        const header *h = (const header *)deque->header;
        CHECK_EQ(h->control >> STATUS_BITS, (1U << 29) - 5);
        for (uint64_t i = 0; i < 10; i++) {
            CHECK_OK(tandem_deque_offer(deque, NULL, (tandem_end)(i % 2), i));
        }
        CHECK(h->control >> STATUS_BITS < 30);
        CHECK_EQ(node_at(deque, h->left)->value, 8);
        CHECK_EQ(node_at(deque, h->right)->value, 9);
        CHECK_EQ(half_of(deque->header[1], 1), 0);
        CHECK(sizeof(void *) == 8 || ((const node *)(uintptr_t)h->left)->value == 8);
        tandem_deque_destroy(deque);
    }
}

enum {
    MODEL_SLOTS = 512,
    MAX_BATCH = 150
};

typedef struct model {
    uint64_t values[MODEL_SLOTS];
    uint32_t first;
    uint32_t size;
} model;

static uint64_t *model_end(model *m, tandem_end end) {
    return &m->values[(m->first + (end == TANDEM_LAST ? m->size - 1 : 0)) % MODEL_SLOTS];
}

static void offer_to_both(tandem_deque *deque, tandem_deque_cache *cache, model *m, tandem_end end,
                          size_t count, uint64_t *random) {
    uint64_t values[MAX_BATCH] = {0};
    size_t fitted = 0;
    for (size_t i = 0; i < count; i++) {
        values[i] = next_random(random);
    }
    for (; fitted < count && m->size < deque->capacity; fitted++) {
        m->first -= end == TANDEM_FIRST;
        m->size++;
        *model_end(m, end) = values[fitted];
    }
    CHECK_EQ(count == 1 ? tandem_deque_offer(deque, cache, end, values[0]) == TANDEM_OK
                        : tandem_deque_offer_batch(deque, cache, end, values, count),
             fitted);
}

static void poll_both(tandem_deque *deque, tandem_deque_cache *cache, model *m, tandem_end end,
                      size_t count) {
    uint64_t values[MAX_BATCH];
    size_t polled = count == 1 ? tandem_deque_poll(deque, cache, end, values) == TANDEM_OK
                               : tandem_deque_poll_batch(deque, cache, end, values, count);
    CHECK_EQ(polled, count < m->size ? count : m->size);
    for (size_t i = 0; i < polled; i++) {
        CHECK_EQ(values[i], *model_end(m, end));
        m->first += end == TANDEM_FIRST;
        m->size--;
    }
}

static void compare_with_model(tandem_deque *deque) {
    model m = {.size = 0};
    tandem_deque_cache own = {{0}};
    uint64_t random = deque->capacity;
    for (int step = 0; step < 20000; step++) {
        uint64_t choice = next_random(&random);
        tandem_end end = (tandem_end)(choice & 1);
        tandem_deque_cache *cache = choice & 6 ? &own : NULL;
        size_t count = choice & 0x38 ? 1 : (size_t)((choice >> 8) % MAX_BATCH);
        if (choice & 0x40) {
            offer_to_both(deque, cache, &m, end, count, &random);
        } else {
            poll_both(deque, cache, &m, end, count);
        }
        uint64_t peeked = NOTHING;
        tandem_deque_peek(deque, end, &peeked);
        CHECK_EQ(peeked, m.size > 0 ? *model_end(&m, end) : NOTHING);
        CHECK_EQ(tandem_deque_size(deque), m.size);
    }
}

TEST(random_operations_match_a_plain_array) {
    static const uint32_t capacities[] = {1, 2, 3, 70, 500};
    for (size_t i = 0; i < COUNT_OF(capacities); i++) {
        on_each_engine(capacities[i], compare_with_model);
    }
}

enum {
    THREADS = 4,
    VALUES_EACH = 100000
};

typedef struct race {
    tandem_deque *deque;
    uint32_t taken[THREADS * VALUES_EACH];
} race;

static void take_some(race *r, tandem_deque_cache *cache, tandem_end end, size_t count) {
    uint64_t values[3];
    count = tandem_deque_poll_batch(r->deque, cache, end, values, count);
    for (size_t i = 0; i < count; i++) {
        CHECK(values[i] < COUNT_OF(r->taken));
        CHECK_EQ(r->taken[values[i]]++, 0);
    }
}

static void use_both_ends(void *context, unsigned number) {
    race *r = context;
    tandem_deque_cache own = {{0}};
    tandem_deque_cache *cache = number > 0 ? &own : NULL;
    uint64_t random = number;
    uint64_t next = (uint64_t)number * VALUES_EACH;
    for (uint64_t limit = next + VALUES_EACH; next < limit;) {
        uint64_t choice = next_random(&random);
        size_t count = (choice & 12) == 0 && limit - next >= 3 ? 3 : 1;
        if (choice & 2) {
            uint64_t values[] = {next, next + 1, next + 2};
            next +=
                tandem_deque_offer_batch(r->deque, cache, (tandem_end)(choice & 1), values, count);
        } else {
            take_some(r, cache, (tandem_end)(choice & 1), count);
        }
        CHECK(tandem_deque_size(r->deque) <= r->deque->capacity);
    }
    tandem_deque_flush(r->deque, cache);
}

static void race_at_both_ends(tandem_deque *deque) {
    race *r = calloc(1, sizeof *r);
    CHECK(r != NULL);
    r->deque = deque;
    run_threads(THREADS, use_both_ends, r);
    while (tandem_deque_size(deque) > 0) {
        take_some(r, NULL, TANDEM_FIRST, 1);
    }
    for (size_t i = 0; i < COUNT_OF(r->taken); i++) {
        CHECK_EQ(r->taken[i], 1);
    }
    free(r);
}

TEST(racing_threads_lose_and_double_nothing) {
    on_each_engine(2, race_at_both_ends);
    on_each_engine(6, race_at_both_ends);
}

/* Each thread both offers and polls, so that none waits for another to be scheduled. */
static void use_as_queue(void *deque, unsigned number) {
    tandem_deque_cache cache = {{0}};
    uint32_t last_seen[THREADS] = {0};
    for (uint32_t next = 1; next <= VALUES_EACH;) {
        next += tandem_deque_offer(deque, &cache, TANDEM_LAST, (uint64_t)number << 32 | next) ==
                TANDEM_OK;
        uint64_t value = next % 3 != 0 || tandem_deque_size(deque) == 4
                             ? poll_value(deque, &cache, TANDEM_FIRST)
                             : NOTHING;
        if (value != NOTHING) {
            CHECK(value >> 32 < THREADS && (uint32_t)value > last_seen[value >> 32]);
            last_seen[value >> 32] = (uint32_t)value;
        }
    }
}

static void race_as_queue(tandem_deque *deque) {
    run_threads(THREADS, use_as_queue, deque);
}

TEST(racing_threads_see_each_others_values_in_order) {
    on_each_engine(4, race_as_queue);
}

TEST(a_deque_lives_in_the_callers_memory) {
    need_engine(TANDEM_COMPACT);
    tandem_deque_options options = {.engine = TANDEM_COMPACT, .capacity = 1000, .threads = 1};
    size_t bytes = tandem_deque_footprint(&options);
    char *memory = shared_memory(bytes + 1);
    tandem_deque *deque;
    CHECK_EQ(tandem_deque_init(memory, bytes - 1, &options, &deque), TANDEM_INVALID);
    CHECK_EQ(tandem_deque_init(memory + 1, bytes, &options, &deque), TANDEM_INVALID);
    CHECK_OK(tandem_deque_init(memory, bytes, &options, &deque));
    for (uint64_t i = 0; i < 1000; i++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, i));
    }
    CHECK_EQ(tandem_deque_offer(deque, NULL, TANDEM_LAST, 0), TANDEM_FULL);
    CHECK_EQ(memory[bytes], 0);
}

static size_t bytes_for_one_more(tandem_engine engine) {
    return tandem_deque_footprint(&(tandem_deque_options){.engine = engine, .capacity = 2}) -
           tandem_deque_footprint(&(tandem_deque_options){.engine = engine, .capacity = 1});
}

TEST(an_element_costs_32_bytes_or_48_on_wide) {
    CHECK_EQ(bytes_for_one_more(TANDEM_COMPACT), 32);
    CHECK_EQ(bytes_for_one_more(TANDEM_WIDE), 48);
}

TEST(senseless_options_are_refused) {
    const tandem_deque_options senseless[] = {
        {.engine = TANDEM_COMPACT, .capacity = 0},
        {.engine = TANDEM_PAPER, .capacity = 0},
        {.engine = TANDEM_WIDE, .capacity = TANDEM_DEQUE_MAX_CAPACITY + 1},
        {.engine = TANDEM_COMPACT, .capacity = 1, .threads = 65537},
        {.engine = (tandem_engine)3, .capacity = 1}};
    for (size_t i = 0; i < COUNT_OF(senseless); i++) {
        tandem_deque *deque;
        CHECK_EQ(tandem_deque_create(&senseless[i], &deque), TANDEM_INVALID);
    }
}

static size_t resident_bytes(const tandem_deque *deque) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t pages = deque->mapped_bytes / page;
    unsigned char *resident = malloc(pages);
    CHECK(resident != NULL && mincore((void *)deque, pages * page, resident) == 0);
    size_t bytes = 0;
    for (size_t i = 0; i < pages; i++) {
        bytes += resident[i] & 1 ? page : 0;
    }
    free(resident);
    return bytes;
}

TEST(paper_gives_memory_back_after_each_burst) {
    enum {
        BURST = 500000,
        LITTLE = 1 << 20
    };
    need_engine(TANDEM_PAPER);
    tandem_deque *deque;
    CHECK_OK(tandem_deque_create(&(tandem_deque_options){.engine = TANDEM_PAPER, .capacity = BURST},
                                 &deque));
    for (int burst = 0; burst < 2; burst++) {
        CHECK(resident_bytes(deque) < LITTLE);
        for (uint64_t i = 0; i < BURST; i++) {
            CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, i));
        }
        CHECK(resident_bytes(deque) >= BURST * sizeof(node));
        for (uint64_t i = 0; i < BURST; i++) {
            CHECK_EQ(poll_value(deque, NULL, TANDEM_FIRST), i);
        }
        for (int64_t start = millis_now(); resident_bytes(deque) >= LITTLE; sleep_millis(10)) {
            CHECK(millis_now() - start < 20000);
        }
    }
    tandem_deque_destroy(deque);
}
