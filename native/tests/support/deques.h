/* Running a deque test on each engine that this CPU has. */
#ifndef TANDEM_TEST_DEQUES_H
#define TANDEM_TEST_DEQUES_H

#include "deque/deque.h"
#include "support/check.h"

/* Its counts start a few steps short of their wrap, and it hardly backs off, so races are many. */
static inline tandem_deque *aged_deque(tandem_engine engine, uint32_t capacity) {
    tandem_deque_options options = {engine, capacity, 16, 1, 1};
    tandem_deque *deque = NULL;
    tandem_status status = tandem_deque_create(&options, &deque);
    if (status == TANDEM_UNSUPPORTED) {
        return NULL;
    }
    CHECK_OK(status);
    deque->engine->age(deque, 5);
    return deque;
}

static inline void on_each_engine(uint32_t capacity, void (*body)(tandem_deque *)) {
    unsigned engines = 0;
    for (tandem_engine engine = TANDEM_COMPACT; engine <= TANDEM_PAPER; engine++) {
        tandem_deque *deque = aged_deque(engine, capacity);
        if (deque != NULL) {
            body(deque);
            tandem_deque_destroy(deque);
            engines++;
        }
    }
    if (engines == 0) {
        not_applicable("this CPU can run no engine");
    }
}

static inline void need_engine(tandem_engine engine) {
    tandem_deque *deque = aged_deque(engine, 1);
    if (deque == NULL) {
        not_applicable("this CPU cannot run the engine");
    }
    tandem_deque_destroy(deque);
}

#define NOTHING UINT64_MAX

static inline uint64_t poll_value(tandem_deque *deque, tandem_deque_cache *cache, tandem_end end) {
    uint64_t value = NOTHING;
    tandem_deque_poll(deque, cache, end, &value);
    return value;
}

#endif
