/* Tells ThreadSanitizer, which cannot see assembly, what each atomic call orders. Included by
 * arch.h alone, last. The real instructions still run.
 *
 * The sanitizer keeps a clock for each address. Here every four bytes have one, and an access uses
 * all that it covers, so a CAS of 16 bytes orders a load of any part of them.
 *
 * The sanitizer knows no fences. An acquire fence acquires the words that the thread has loaded
 * since its last one. A release fence goes to one clock, which every acquire takes in.
 *
 * Each approximation only adds ordering, so a report is a true race, though a race may go
 * unreported: a CAS that fails releases too, and a thread that has many loads waiting for a fence
 * acquires the oldest. */
#ifndef TANDEM_ARCH_TSAN_H
#define TANDEM_ARCH_TSAN_H

#include <sanitizer/tsan_interface.h>

enum {
    TSAN_WORD_BYTES = 4,
    TSAN_PENDING_LOADS = 16
};

typedef struct tsan_span {
    const void *start;
    size_t bytes;
} tsan_span;

/* Weak, so that all the files of a program share them. */
__attribute__((weak)) uint64_t tsan_fence_clock;
__attribute__((weak)) _Thread_local tsan_span tsan_pending[TSAN_PENDING_LOADS];
__attribute__((weak)) _Thread_local unsigned tsan_pending_count;

/* Checking the bookkeeping would only slow the run down. */
#define TSAN_UNCHECKED static inline __attribute__((no_sanitize("thread")))

TSAN_UNCHECKED void tsan_each_word(void (*annotate)(void *), tsan_span span) {
    for (size_t offset = 0; offset < span.bytes; offset += TSAN_WORD_BYTES) {
        annotate((char *)span.start + offset);
    }
}

TSAN_UNCHECKED void tsan_before_write(const void *address, size_t bytes, cpu_order order) {
    if (order_releases(order)) {
        tsan_each_word(__tsan_release, (tsan_span){address, bytes});
    }
}

TSAN_UNCHECKED void tsan_after_read(const void *address, size_t bytes, cpu_order order) {
    if (order_acquires(order)) {
        tsan_each_word(__tsan_acquire, (tsan_span){address, bytes});
        __tsan_acquire(&tsan_fence_clock);
        return;
    }
    tsan_span *entry = &tsan_pending[tsan_pending_count % TSAN_PENDING_LOADS];
    if (tsan_pending_count++ >= TSAN_PENDING_LOADS) {
        tsan_each_word(__tsan_acquire, *entry);
    }
    *entry = (tsan_span){address, bytes};
}

TSAN_UNCHECKED void tsan_fence(cpu_order order) {
    cpu_fence(order);
    if (order_acquires(order)) {
        for (unsigned i = 0; i < tsan_pending_count && i < TSAN_PENDING_LOADS; i++) {
            tsan_each_word(__tsan_acquire, tsan_pending[i]);
        }
        tsan_pending_count = 0;
        __tsan_acquire(&tsan_fence_clock);
    }
    if (order_releases(order)) {
        __tsan_release(&tsan_fence_clock);
    }
}

/* These evaluate the address and the order once. A macro's own name is not expanded within it, so
 * `call` is the CPU's function. */
#define TSAN_LOAD(call, bytes, address, order)                                                     \
    __extension__({                                                                                \
        __auto_type load_at = (address);                                                           \
        cpu_order load_order = (order);                                                            \
        __auto_type loaded = call(load_at, load_order);                                            \
        tsan_after_read(load_at, bytes, load_order);                                               \
        loaded;                                                                                    \
    })

#define TSAN_STORE(call, bytes, address, value, order)                                             \
    __extension__({                                                                                \
        __auto_type store_at = (address);                                                          \
        __auto_type stored = (value);                                                              \
        cpu_order store_order = (order);                                                           \
        tsan_before_write(store_at, bytes, store_order);                                           \
        call(store_at, stored, store_order);                                                       \
    })

#define TSAN_UPDATE(call, bytes, address, order, ...)                                              \
    __extension__({                                                                                \
        __auto_type update_at = (address);                                                         \
        cpu_order update_order = (order);                                                          \
        tsan_before_write(update_at, bytes, update_order);                                         \
        __auto_type outcome_of_update = call(update_at, __VA_ARGS__, update_order);                \
        tsan_after_read(update_at, bytes, update_order);                                           \
        outcome_of_update;                                                                         \
    })

/* A function, because the commas of a pair written in place would split a macro's arguments. */
static inline bool tsan_cas128(void *address, cpu_pair *expected, cpu_pair value, cpu_order order) {
    return TSAN_UPDATE(cpu_cas128, 16, address, order, expected, value);
}

#define cpu_fence tsan_fence
#define cpu_load8(at) __atomic_load_n(at, __ATOMIC_RELAXED)
#define cpu_load32(at, order) TSAN_LOAD(cpu_load32, 4, at, order)
#define cpu_load64(at, order) TSAN_LOAD(cpu_load64, 8, at, order)
#define cpu_load128(at, order) TSAN_LOAD(cpu_load128, 16, at, order)
#define cpu_store8(at, value) __atomic_store_n(at, value, __ATOMIC_RELAXED)
#define cpu_store32(at, value, order) TSAN_STORE(cpu_store32, 4, at, value, order)
#define cpu_store64(at, value, order) TSAN_STORE(cpu_store64, 8, at, value, order)
#define cpu_exchange32(at, value, order) TSAN_UPDATE(cpu_exchange32, 4, at, order, value)
#define cpu_exchange64(at, value, order) TSAN_UPDATE(cpu_exchange64, 8, at, order, value)
#define cpu_fetch_add32(at, delta, order) TSAN_UPDATE(cpu_fetch_add32, 4, at, order, delta)
#define cpu_fetch_add64(at, delta, order) TSAN_UPDATE(cpu_fetch_add64, 8, at, order, delta)
#define cpu_cas32(at, seen, value, order) TSAN_UPDATE(cpu_cas32, 4, at, order, seen, value)
#define cpu_cas64(at, seen, value, order) TSAN_UPDATE(cpu_cas64, 8, at, order, seen, value)
#define cpu_cas128 tsan_cas128

/* Where the weak CAS is another name for the strong one, it is covered already. */
#ifndef cpu_weak_cas32
#define cpu_weak_cas32(at, seen, value, order)                                                     \
    TSAN_UPDATE(cpu_weak_cas32, 4, at, order, seen, value)
#define cpu_weak_cas64(at, seen, value, order)                                                     \
    TSAN_UPDATE(cpu_weak_cas64, 8, at, order, seen, value)
#endif

#endif
