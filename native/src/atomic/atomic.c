/* The public atomics: the CPU's operations, with the order chosen at run time. */
#include "tandem/atomic.h"
#include "arch/arch.h"

_Static_assert((int)RELAXED == TANDEM_RELAXED && (int)ACQUIRE == TANDEM_ACQUIRE &&
                   (int)RELEASE == TANDEM_RELEASE && (int)ACQ_REL == TANDEM_ACQ_REL &&
                   (int)SEQ_CST == TANDEM_SEQ_CST,
               "an order passes as it is, here and from Java");

static cpu_order for_load(tandem_order order) {
    return order == TANDEM_RELAXED || order == TANDEM_ACQUIRE ? (cpu_order)order : SEQ_CST;
}

static cpu_order for_store(tandem_order order) {
    return order == TANDEM_RELAXED || order == TANDEM_RELEASE ? (cpu_order)order : SEQ_CST;
}

static cpu_order for_update(tandem_order order) {
    return (unsigned)order < TANDEM_SEQ_CST ? (cpu_order)order : SEQ_CST;
}

void tandem_atomic_fence(tandem_order order) {
    cpu_fence(for_update(order));
}

uint32_t tandem_atomic_load32(const uint32_t *address, tandem_order order) {
    return cpu_load32(address, for_load(order));
}

void tandem_atomic_store32(uint32_t *address, uint32_t value, tandem_order order) {
    cpu_store32(address, value, for_store(order));
}

uint32_t tandem_atomic_exchange32(uint32_t *address, uint32_t value, tandem_order order) {
    return cpu_exchange32(address, value, for_update(order));
}

uint32_t tandem_atomic_fetch_add32(uint32_t *address, uint32_t delta, tandem_order order) {
    return cpu_fetch_add32(address, delta, for_update(order));
}

bool tandem_atomic_compare_and_set32(uint32_t *address, uint32_t expected, uint32_t value,
                                     tandem_order order) {
    return cpu_cas32(address, &expected, value, for_update(order));
}

uint32_t tandem_atomic_compare_and_exchange32(uint32_t *address, uint32_t expected, uint32_t value,
                                              tandem_order order) {
    cpu_cas32(address, &expected, value, for_update(order));
    return expected;
}

bool tandem_atomic_weak_compare_and_set32(uint32_t *address, uint32_t expected, uint32_t value,
                                          tandem_order order) {
    return cpu_weak_cas32(address, &expected, value, for_update(order));
}

#if TANDEM_HAS_ATOMIC64
uint64_t tandem_atomic_load64(const uint64_t *address, tandem_order order) {
    return cpu_load64(address, for_load(order));
}

void tandem_atomic_store64(uint64_t *address, uint64_t value, tandem_order order) {
    cpu_store64(address, value, for_store(order));
}

uint64_t tandem_atomic_exchange64(uint64_t *address, uint64_t value, tandem_order order) {
    return cpu_exchange64(address, value, for_update(order));
}

uint64_t tandem_atomic_fetch_add64(uint64_t *address, uint64_t delta, tandem_order order) {
    return cpu_fetch_add64(address, delta, for_update(order));
}

bool tandem_atomic_compare_and_set64(uint64_t *address, uint64_t expected, uint64_t value,
                                     tandem_order order) {
    return cpu_cas64(address, &expected, value, for_update(order));
}

uint64_t tandem_atomic_compare_and_exchange64(uint64_t *address, uint64_t expected, uint64_t value,
                                              tandem_order order) {
    cpu_cas64(address, &expected, value, for_update(order));
    return expected;
}

bool tandem_atomic_weak_compare_and_set64(uint64_t *address, uint64_t expected, uint64_t value,
                                          tandem_order order) {
    return cpu_weak_cas64(address, &expected, value, for_update(order));
}
#endif

ALWAYS_INLINE tandem_status admit128(const tandem_pair *address) {
    if (UNLIKELY(!cpu_has(CPU_ATOMIC128))) {
        return TANDEM_UNSUPPORTED;
    }
    return (uintptr_t)address % sizeof *address == 0 ? TANDEM_OK : TANDEM_INVALID;
}

ALWAYS_INLINE tandem_status checked_cas128(tandem_pair *address, tandem_pair *expected,
                                           cpu_pair value, tandem_order order) {
    tandem_status status = admit128(address);
    if (status != TANDEM_OK) {
        return status;
    }
    cpu_pair found = {expected->low, expected->high};
    bool replaced = cpu_cas128(address, &found, value, for_update(order));
    *expected = (tandem_pair){found.low, found.high};
    return replaced ? TANDEM_OK : TANDEM_MISMATCH;
}

tandem_status tandem_atomic_load128(tandem_pair *address, tandem_pair *found, tandem_order order) {
    tandem_status status = admit128(address);
    if (status == TANDEM_OK) {
        cpu_pair loaded = cpu_load128(address, for_load(order));
        *found = (tandem_pair){loaded.low, loaded.high};
    }
    return status;
}

tandem_status tandem_atomic_store128(tandem_pair *address, uint64_t low, uint64_t high,
                                     tandem_order order) {
    tandem_status status = admit128(address);
    if (status == TANDEM_OK) {
        /* A torn first guess is harmless: the failed CAS corrects it. */
        cpu_pair found = {cpu_load64(&address->low, RELAXED), cpu_load64(&address->high, RELAXED)};
        while (!cpu_cas128(address, &found, (cpu_pair){low, high}, for_store(order))) {
        }
    }
    return status;
}

tandem_status tandem_atomic_compare_and_set128(tandem_pair *address, uint64_t expected_low,
                                               uint64_t expected_high, uint64_t low, uint64_t high,
                                               tandem_order order) {
    tandem_pair expected = {expected_low, expected_high};
    return checked_cas128(address, &expected, (cpu_pair){low, high}, order);
}

tandem_status tandem_atomic_compare_and_exchange128(tandem_pair *address, tandem_pair *expected,
                                                    uint64_t low, uint64_t high,
                                                    tandem_order order) {
    return checked_cas128(address, expected, (cpu_pair){low, high}, order);
}
