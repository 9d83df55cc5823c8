/* One thread stalls at a test point, and others work meanwhile. */
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "hosted_deque/paper.h"
#include "support/deques.h"
#include "support/points.h"

/* An operation is two bits: push or pop, and the end. A program is a number with a leading 1. */
enum {
    PUSH = 2,
    LONGEST_SETUP = 3,
#ifdef __SANITIZE_THREAD__
    LONGEST_INTERRUPTION = 2, /* one thread plays all parts, so there is no race to find */
#else
    LONGEST_INTERRUPTION = 5,
#endif
    MAX_OPERATIONS = 16
};

typedef struct step {
    unsigned operation;
    uint64_t value;
} step;

typedef struct history {
    tandem_deque *deque;
    tandem_deque_cache cache;
    unsigned interruption;
    step steps[MAX_OPERATIONS];
    unsigned length;
} history;

static step perform(history *h, unsigned operation, uint64_t value) {
    tandem_end end = (tandem_end)(operation & 1);
    if (operation & PUSH) {
        CHECK_OK(tandem_deque_offer(h->deque, &h->cache, end, value));
        return (step){operation, value};
    }
    return (step){operation, poll_value(h->deque, &h->cache, end)};
}

static void run_program(history *h, unsigned program) {
    for (; program > 1; program >>= 2) {
        h->steps[h->length] = perform(h, program & 3, h->length);
        h->length++;
    }
}

/* Sharing the stalled operation's cache makes the two reuse each other's nodes at once. */
static void interrupt(void *h) {
    run_program(h, ((history *)h)->interruption);
}

static bool explains(const history *h, step stalled, unsigned its_position,
                     const uint64_t *left_over) {
    uint64_t values[4 * MAX_OPERATIONS] = {0};
    unsigned first = 2 * MAX_OPERATIONS;
    unsigned last = first;
    for (unsigned i = 0; i <= h->length; i++) {
        step s = i == its_position ? stalled : h->steps[i - (i > its_position)];
        if (s.operation & PUSH) {
            values[s.operation & 1 ? last++ : --first] = s.value;
        } else if (s.value !=
                   (first == last ? NOTHING : values[s.operation & 1 ? --last : first++])) {
            return false;
        }
    }
    while (first < last && *left_over == values[first]) {
        first++;
        left_over++;
    }
    return first == last && *left_over == NOTHING;
}

/* False if the operation has fewer test points than that. */
static bool stall_once(history *h, unsigned setup, unsigned operation, unsigned point) {
    h->length = 0;
    run_program(h, setup);
    unsigned earliest = h->length;
    at_point(NULL, point, interrupt, h);
    step stalled = perform(h, operation, MAX_OPERATIONS);
    bool was_stalled = plan_has_fired();
    at_point(NULL, 0, NULL, NULL);

    uint64_t left_over[MAX_OPERATIONS + 1] = {0};
    size_t count = 0;
    while ((left_over[count] = poll_value(h->deque, &h->cache, TANDEM_FIRST)) != NOTHING) {
        CHECK(++count <= MAX_OPERATIONS);
    }
    unsigned position = earliest;
    while (!explains(h, stalled, position, left_over)) {
        CHECK(++position <= h->length);
    }
    return was_stalled;
}

static unsigned next_program(unsigned program) {
    return (program & (program + 1)) == 0 ? 2 * (program + 1) : program + 1;
}

static void stall_everywhere(tandem_engine engine) {
    need_engine(engine);
    history h = {.deque = aged_deque(engine, MAX_OPERATIONS)};
    for (unsigned setup = 1; setup < 2U << 2 * LONGEST_SETUP; setup = next_program(setup)) {
        for (h.interruption = 1; h.interruption < 2U << 2 * LONGEST_INTERRUPTION;
             h.interruption = next_program(h.interruption)) {
            for (unsigned operation = 0; operation < 4; operation++) {
                for (unsigned point = 1; stall_once(&h, setup, operation, point); point++) {
                }
            }
        }
    }
    tandem_deque_destroy(h.deque);
}

/* These also show lock-freedom: an interruption that waited for the stalled call would never end.
 */
TEST(compact_is_linearizable_around_any_stall) {
    stall_everywhere(TANDEM_COMPACT);
}

TEST(wide_is_linearizable_around_any_stall) {
    stall_everywhere(TANDEM_WIDE);
}

static void push_on_the_left(void *deque) {
    CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_FIRST, 9));
}

/* BOUNDED: a retry would succeed here, and so would a refill from the free stack. */
static void try_once(tandem_engine kind) {
    need_engine(kind);
    tandem_deque *deque = aged_deque(kind, 4);
    const deque_engine *engine = deque->engine;
    tandem_deque_cache cache = {{0}};
    uint64_t value = NOTHING;
    CHECK_EQ(engine->try_poll(deque, &cache, LEFT, &value), TRY_REFUSED);
    CHECK_EQ(engine->try_offer(deque, &cache, RIGHT, 1), TRY_DECLINED);
    CHECK_OK(tandem_deque_offer(deque, &cache, TANDEM_LAST, 1));

    at_point("deque.before_header_cas", 1, push_on_the_left, deque);
    CHECK_EQ(engine->try_offer(deque, &cache, RIGHT, 2), TRY_LOST);
    at_point("deque.before_header_cas", 1, push_on_the_left, deque);
    CHECK_EQ(engine->try_poll(deque, &cache, RIGHT, &value), TRY_LOST);

    CHECK_EQ(engine->try_offer(deque, &cache, RIGHT, 3), TRY_DONE);
    CHECK_EQ(engine->try_offer(deque, &cache, RIGHT, 4), TRY_REFUSED);
    const uint64_t from_the_right[] = {3, 1, 9, 9};
    for (unsigned i = 0; i < COUNT_OF(from_the_right); i++) {
        try_outcome outcome = engine->try_poll(deque, &cache, RIGHT, &value);
        CHECK_EQ(outcome, i < 2 ? TRY_DONE : TRY_DECLINED); /* by then the cache is full */
        if (outcome == TRY_DECLINED) {
            value = poll_value(deque, NULL, TANDEM_LAST);
        }
        CHECK_EQ(value, from_the_right[i]);
    }
    tandem_deque_destroy(deque);
}

TEST(a_single_try_gives_up_and_changes_nothing) {
    try_once(TANDEM_COMPACT);
    try_once(TANDEM_WIDE);
}

typedef struct contender {
    tandem_deque *deque;
    pthread_t thread;
    atomic_bool has_pushed;
    bool pushed_meanwhile;
    int64_t timeout_ms;
} contender;

static void *push_as_contender(void *context) {
    contender *c = context;
    CHECK_OK(tandem_deque_offer(c->deque, NULL, TANDEM_LAST, 2));
    c->has_pushed = true;
    return NULL;
}

static void let_contender_try(void *context) {
    contender *c = context;
    CHECK_OK(pthread_create(&c->thread, NULL, push_as_contender, c));
    for (int64_t start = millis_now(); !c->has_pushed && millis_now() - start < c->timeout_ms;) {
        sleep_millis(1);
    }
    c->pushed_meanwhile = c->has_pushed;
}

static bool contender_passes_first_push(tandem_engine engine, const char *point,
                                        int64_t timeout_ms) {
    contender c = {.deque = aged_deque(engine, 2), .timeout_ms = timeout_ms};
    at_point(point, 1, let_contender_try, &c);
    CHECK_OK(tandem_deque_offer(c.deque, NULL, TANDEM_LAST, 1));
    CHECK(plan_has_fired());
    CHECK_OK(pthread_join(c.thread, NULL));
    CHECK_EQ(tandem_deque_size(c.deque), 2);
    tandem_deque_destroy(c.deque);
    return c.pushed_meanwhile;
}

TEST(a_thread_stopped_in_first_stops_paper_but_a_stopped_push_does_not_stop_compact) {
    need_engine(TANDEM_PAPER);
    CHECK(!contender_passes_first_push(TANDEM_PAPER, "paper.first", 300));
    CHECK(contender_passes_first_push(TANDEM_COMPACT, "deque.before_header_cas", 60000));
}

/* Takes the top two free nodes and gives back the first: the same top, with another below it. */
static void reorder_free_list(void *deque) {
    CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_FIRST, 2));
    CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_FIRST, 3));
    CHECK_EQ(poll_value(deque, NULL, TANDEM_LAST), 1);
    CHECK_EQ(poll_value(deque, NULL, TANDEM_LAST), 2);
}

TEST(the_free_list_notices_that_its_top_has_been_away) {
    need_engine(TANDEM_PAPER);
    tandem_deque *deque = aged_deque(TANDEM_PAPER, 10);
    CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, 1));
    at_point("deque.before_pop_free", 1, reorder_free_list, deque);
    for (uint64_t value = 4; value < 8; value++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, value));
    }
    CHECK(plan_has_fired());
    for (uint64_t value = 3; value < 8; value++) {
        CHECK_EQ(poll_value(deque, NULL, TANDEM_FIRST), value);
    }
    tandem_deque_destroy(deque);
}

static void enter_a_task(void *deque) {
    ((tandem_deque *)deque)->paper->tasks++;
}

TEST(paper_keeps_nodes_that_a_late_task_may_still_reach) {
    enum {
        BURST = 20000
    };
    need_engine(TANDEM_PAPER);
    tandem_deque *deque = aged_deque(TANDEM_PAPER, BURST);
    reclaimer_forget(deque);
    for (uint64_t i = 0; i < BURST; i++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, i));
    }
    while (poll_value(deque, NULL, TANDEM_FIRST) != NOTHING) {
    }
    uint32_t free_nodes = deque->paper->free_nodes;
    at_point("paper.detached", 1, enter_a_task, deque);
    paper_reclaim(deque);
    CHECK(plan_has_fired());
    CHECK_EQ(deque->paper->free_nodes, free_nodes);

    deque->paper->tasks--;
    paper_reclaim(deque);
    CHECK(deque->paper->free_nodes < free_nodes / 2);
    tandem_deque_destroy(deque);
}

static void poll_all(void *deque) {
    while (poll_value(deque, NULL, TANDEM_FIRST) != NOTHING) {
    }
}

TEST(paper_reclaims_nodes_that_were_freed_during_its_last_pass) {
    enum {
        BURST = 40000
    };
    need_engine(TANDEM_PAPER);
    tandem_deque *deque = aged_deque(TANDEM_PAPER, BURST);
    reclaimer_forget(deque);
    for (uint64_t i = 0; i < BURST; i++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, i));
    }
    for (uint64_t i = 0; i < BURST / 4; i++) {
        CHECK_EQ(poll_value(deque, NULL, TANDEM_FIRST), i);
    }
    at_point("paper.detached", 1, poll_all, deque);
    paper_reclaim(deque);
    CHECK(plan_has_fired());
    paper_reclaim(deque);
    CHECK(deque->paper->free_nodes < BURST / 4);
    tandem_deque_destroy(deque);
}

enum {
    COPIED = 600 /* more than two pieces */
};

static void store_values(void *all, uint32_t index, const uint64_t *values, uint32_t count) {
    CHECK(index + count <= COPIED);
    memcpy((uint64_t *)all + index, values, count * sizeof *values);
}

/* False if the copy failed because the deque changed. Otherwise it must count up from `first`. */
static bool copies_from(tandem_deque *deque, uint64_t first) {
    uint64_t values[COPIED] = {0};
    uint32_t size;
    if (!deque->engine->copy(deque, &(deque_copy){store_values, values, COPIED}, &size)) {
        return false;
    }
    CHECK_EQ(size, COPIED);
    for (uint32_t i = 0; i < COPIED; i++) {
        CHECK_EQ(values[i], first + i);
    }
    return true;
}

static void move_up_by_one(void *deque) {
    uint64_t first = poll_value(deque, NULL, TANDEM_FIRST);
    CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, first + COPIED));
}

static void stall_copies(tandem_deque *deque) {
    for (uint64_t value = COPIED; value > 0; value--) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_FIRST, value));
    }
    for (unsigned point = 1; point <= COPIED; point++) {
        CHECK(copies_from(deque, point));
        at_point("deque.copying", point, move_up_by_one, deque);
        CHECK(!copies_from(deque, point));
    }
}

TEST(a_stalled_copy_notices_any_change) {
    on_each_engine(COPIED, stall_copies);
}

static void expect_one_task(void *deque) {
    CHECK_EQ(((tandem_deque *)deque)->paper->tasks, 1);
}

TEST(paper_counts_a_copy_as_a_task) {
    need_engine(TANDEM_PAPER);
    tandem_deque *deque = aged_deque(TANDEM_PAPER, COPIED);
    for (uint64_t value = 0; value < COPIED; value++) {
        CHECK_OK(tandem_deque_offer(deque, NULL, TANDEM_LAST, value));
    }
    at_point("deque.copying", COPIED, expect_one_task, deque);
    CHECK(copies_from(deque, 0) && plan_has_fired());
    CHECK_EQ(deque->paper->tasks, 0);
    tandem_deque_destroy(deque);
}
