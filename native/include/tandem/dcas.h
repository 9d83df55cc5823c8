/* An atomic compare-and-set of two separate words, made of single-word CAS.
 *
 * Threads:  any of one process, but no signal handler. A thread's first call may register it with
 *           the C library; after that nothing is allocated.
 * Ordering: linearizable and sequentially consistent.
 * Progress: lock-free. A thread that finds an operation in its way finishes it.
 *
 * Once a word is shared, use only these functions on it. A slow helper may still touch a word after
 * the operation that named it has returned, so its memory must remain a word until every call that
 * was in progress then has returned too.
 *
 * Each function may return TANDEM_INVALID, for a misaligned word or a value below the minimum;
 * TANDEM_BUSY, if TANDEM_DCAS_MAX_THREADS other live threads are registered; or TANDEM_SYSTEM, if
 * the C library cannot register one. It has then changed nothing. */
#ifndef TANDEM_DCAS_H
#define TANDEM_DCAS_H

#include <stdint.h>

#include "tandem/atomic.h"
#include "tandem/status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The 2^28 lowest values mark a word that is being changed. */
#if TANDEM_HAS_ATOMIC64
typedef int64_t tandem_dcas_value;
#define TANDEM_DCAS_MIN_VALUE (INT64_MIN + (1 << 28))
#else
typedef int32_t tandem_dcas_value;
#define TANDEM_DCAS_MIN_VALUE (INT32_MIN + (1 << 28))
#endif

#define TANDEM_DCAS_MAX_THREADS 8192

/* Zeroed memory holds 0. */
typedef struct tandem_dcas_word {
    tandem_dcas_value private_bits __attribute__((aligned(sizeof(tandem_dcas_value))));
} tandem_dcas_word;

TANDEM_API tandem_status tandem_dcas_load(tandem_dcas_word *word, tandem_dcas_value *value);
TANDEM_API tandem_status tandem_dcas_store(tandem_dcas_word *word, tandem_dcas_value value);

/* TANDEM_OK if both words were as expected and have been replaced, or TANDEM_MISMATCH if one was
 * not and neither has changed. Naming one word twice is TANDEM_INVALID. */
TANDEM_API tandem_status tandem_dcas_compare_and_set(
    tandem_dcas_word *first, tandem_dcas_value first_expected, tandem_dcas_value first_value,
    tandem_dcas_word *second, tandem_dcas_value second_expected, tandem_dcas_value second_value);

#ifdef __cplusplus
}
#endif
#endif
