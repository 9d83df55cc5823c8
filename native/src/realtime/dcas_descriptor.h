/* The records in which threads describe their DCAS to helpers. There is one fixed table.
 *
 * A thread keeps a descriptor from call to call, and swaps it for a free one if a helper still has
 * it pinned. Each thread owns one and pins at most one, so two for each thread always suffice. */
#ifndef TANDEM_REALTIME_DCAS_DESCRIPTOR_H
#define TANDEM_REALTIME_DCAS_DESCRIPTOR_H

#include "arch/arch.h"
#include "tandem/dcas.h"

enum {
    DESCRIPTOR_BITS = 14,
    DESCRIPTOR_COUNT = 1 << DESCRIPTOR_BITS
};
_Static_assert(DESCRIPTOR_COUNT == 2 * TANDEM_DCAS_MAX_THREADS, "two for each thread");

typedef struct dcas_change {
    tandem_dcas_word *word;
    tandem_dcas_value expected;
    tandem_dcas_value value;
} dcas_change;

typedef struct dcas_descriptor {
    _Alignas(SHARING_DISTANCE) uint32_t users; /* its owner and those who have pinned it */
    uint32_t outcome;
    dcas_change lower; /* of the word at the lower address */
    dcas_change upper;
} dcas_descriptor;

extern __attribute__((visibility("hidden"))) dcas_descriptor dcas_descriptors[DESCRIPTOR_COUNT];
extern __attribute__((visibility("hidden"))) _Thread_local dcas_descriptor *own_descriptor;

/* Gives the calling thread a descriptor that nobody has pinned, in place of any that it had. */
tandem_status renew_own_descriptor(void);

#endif
