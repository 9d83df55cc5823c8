/* DCAS in five single-word CAS.
 *
 *   1. The owner puts a reference to its descriptor in place of the lower word's expected value.
 *   2. It, or any thread that meets that reference, does the same to the upper word.
 *   3. A CAS on the descriptor records the outcome. A success takes effect here; a failure, when
 *      the other value was seen.
 *   4, 5. Each reference is replaced by the new value, or by the old one.
 *
 * A slow helper may do step 2 long after the end, when the word has come back to the expected
 * value. So a reference names the thread that installed it, the outcome names the reference that
 * counted, and any other is rolled back.
 *
 * Taking words in address order keeps operations from waiting for each other in a cycle.
 *
 * Nothing has a count that could wrap. A helper pins the descriptor and then checks that the word
 * still refers to it; each thread takes out the references that it put in before it unpins; and a
 * pinned descriptor is not reused. The helper writes the pins and reads the word, while the owner
 * writes the word and reads the pins, so those accesses are sequentially consistent. */
#include "tandem/dcas.h"

#include "atomic/backoff.h"
#include "atomic/test_point.h"
#include "realtime/dcas_descriptor.h"

/* A reference is  | descriptor:14 | installer's own descriptor:14 |, and is stored in a word as its
 * distance from the lowest value. An outcome is the reference that counted, or one of these. */
enum {
    REFERENCE_COUNT = 1 << 2 * DESCRIPTOR_BITS,
    UNDECIDED = REFERENCE_COUNT,
    FAILED
};

/* An owner that is running finishes sooner if left alone, with the lines in its own cache. */
#define GRACE_NS 500

#define LOWEST_VALUE (TANDEM_DCAS_MIN_VALUE - REFERENCE_COUNT)

#if TANDEM_HAS_ATOMIC64
typedef uint64_t word_bits;
#define load_bits cpu_load64
#define cas_bits cpu_cas64
#else
typedef uint32_t word_bits;
#define load_bits cpu_load32
#define cas_bits cpu_cas32
#endif

ALWAYS_INLINE tandem_dcas_value load(tandem_dcas_word *word) {
    TEST_POINT("dcas.load");
    return (tandem_dcas_value)load_bits((word_bits *)&word->private_bits, SEQ_CST);
}

/* Returns what was there. */
ALWAYS_INLINE tandem_dcas_value replace(tandem_dcas_word *word, tandem_dcas_value expected,
                                        tandem_dcas_value value) {
    TEST_POINT("dcas.replace");
    word_bits found = (word_bits)expected;
    cas_bits((word_bits *)&word->private_bits, &found, (word_bits)value, SEQ_CST);
    return (tandem_dcas_value)found;
}

ALWAYS_INLINE bool is_reference(tandem_dcas_value content) {
    return content < TANDEM_DCAS_MIN_VALUE;
}

ALWAYS_INLINE uint32_t reference_in(tandem_dcas_value content) {
    return (uint32_t)(content - LOWEST_VALUE);
}

ALWAYS_INLINE tandem_dcas_value as_content(uint32_t reference) {
    return LOWEST_VALUE + (tandem_dcas_value)reference;
}

ALWAYS_INLINE uint32_t reference_to(const dcas_descriptor *operation, const dcas_descriptor *me) {
    return (uint32_t)((operation - dcas_descriptors) << DESCRIPTOR_BITS | (me - dcas_descriptors));
}

ALWAYS_INLINE dcas_descriptor *target_of(uint32_t reference) {
    return &dcas_descriptors[reference >> DESCRIPTOR_BITS];
}

/* Returns the outcome, which is the first that anyone proposed. */
ALWAYS_INLINE uint32_t decide(dcas_descriptor *operation, uint32_t proposal) {
    TEST_POINT("dcas.decide");
    uint32_t outcome = UNDECIDED;
    return cpu_cas32(&operation->outcome, &outcome, proposal, SEQ_CST) ? proposal : outcome;
}

ALWAYS_INLINE void resolve(const dcas_change *change, uint32_t reference, bool took_effect) {
    replace(change->word, as_content(reference), took_effect ? change->value : change->expected);
}

ALWAYS_INLINE uint32_t decide_and_resolve_upper(dcas_descriptor *operation, uint32_t reference) {
    uint32_t outcome = decide(operation, reference);
    resolve(&operation->upper, reference, outcome == reference);
    return outcome;
}

/* Steps 2 to 4. UNDECIDED means that another operation is in the upper word. */
ALWAYS_INLINE uint32_t advance(dcas_descriptor *operation, const dcas_descriptor *me) {
    /* Without this check, an owner whose operation is over could go on clearing the upper word for
     * others. */
    uint32_t outcome = cpu_load32(&operation->outcome, SEQ_CST);
    if (UNLIKELY(outcome != UNDECIDED)) {
        return outcome;
    }
    uint32_t mine = reference_to(operation, me);
    const dcas_change *upper = &operation->upper;
    tandem_dcas_value found = replace(upper->word, upper->expected, as_content(mine));
    if (LIKELY(found == upper->expected)) {
        return decide_and_resolve_upper(operation, mine);
    }
    return is_reference(found) ? UNDECIDED : decide(operation, FAILED);
}

/* Takes the reference out of the word, or returns the word that must be cleared before it. */
static tandem_dcas_word *help_pinned(tandem_dcas_word *word, uint32_t reference) {
    dcas_descriptor *operation = target_of(reference);
    if (word == operation->upper.word) {
        decide_and_resolve_upper(operation, reference);
        return NULL;
    }
    uint32_t outcome = advance(operation, own_descriptor);
    if (outcome == UNDECIDED) {
        return operation->upper.word;
    }
    resolve(&operation->lower, reference, outcome != FAILED);
    return NULL;
}

/* Follows the operations that wait for each other from this word on, and finishes the last. A loop
 * and not a recursion, so that a thread has one pin at a time. */
static COLD void help(tandem_dcas_word *word) {
    spin_for(GRACE_NS);
    while (word != NULL) {
        tandem_dcas_value content = load(word);
        if (!is_reference(content)) {
            return;
        }
        uint32_t *users = &target_of(reference_in(content))->users;
        TEST_POINT("dcas.pin");
        cpu_fetch_add32(users, 1, SEQ_CST);
        word = load(word) == content ? help_pinned(word, reference_in(content)) : NULL;
        cpu_fetch_add32(users, -1U, RELEASE); /* the owner may now overwrite what was read */
    }
}

ALWAYS_INLINE bool is_aligned(const tandem_dcas_word *word) {
    return (uintptr_t)word % sizeof *word == 0;
}

tandem_status tandem_dcas_load(tandem_dcas_word *word, tandem_dcas_value *value) {
    if (!is_aligned(word)) {
        return TANDEM_INVALID;
    }
    for (;;) {
        tandem_dcas_value content = load(word);
        if (LIKELY(!is_reference(content))) {
            *value = content;
            return TANDEM_OK;
        }
        tandem_status status = own_descriptor != NULL ? TANDEM_OK : renew_own_descriptor();
        if (status != TANDEM_OK) {
            return status;
        }
        help(word);
    }
}

tandem_status tandem_dcas_store(tandem_dcas_word *word, tandem_dcas_value value) {
    if (is_reference(value)) {
        return TANDEM_INVALID;
    }
    tandem_dcas_value old;
    tandem_status status;
    do {
        status = tandem_dcas_load(word, &old);
    } while (status == TANDEM_OK && replace(word, old, value) != old);
    return status;
}

ALWAYS_INLINE tandem_status perform(dcas_descriptor *operation) {
    const dcas_change *lower = &operation->lower;
    uint32_t mine = reference_to(operation, operation);
    for (;;) {
        tandem_dcas_value found = replace(lower->word, lower->expected, as_content(mine));
        if (LIKELY(found == lower->expected)) {
            break;
        }
        if (!is_reference(found)) {
            return TANDEM_MISMATCH;
        }
        help(lower->word);
    }
    uint32_t outcome = advance(operation, operation);
    while (UNLIKELY(outcome == UNDECIDED)) {
        help(operation->upper.word);
        outcome = advance(operation, operation);
    }
    resolve(lower, mine, outcome != FAILED);
    return outcome != FAILED ? TANDEM_OK : TANDEM_MISMATCH;
}

tandem_status tandem_dcas_compare_and_set(tandem_dcas_word *first, tandem_dcas_value first_expected,
                                          tandem_dcas_value first_value, tandem_dcas_word *second,
                                          tandem_dcas_value second_expected,
                                          tandem_dcas_value second_value) {
    if (UNLIKELY(first == second || !is_aligned(first) || !is_aligned(second) ||
                 is_reference(first_expected) || is_reference(first_value) ||
                 is_reference(second_expected) || is_reference(second_value))) {
        return TANDEM_INVALID;
    }
    if (UNLIKELY(own_descriptor == NULL || cpu_load32(&own_descriptor->users, SEQ_CST) != 1)) {
        tandem_status status = renew_own_descriptor();
        if (status != TANDEM_OK) {
            return status;
        }
    }
    /* Step 1 publishes all of these. */
    dcas_descriptor *operation = own_descriptor;
    bool is_in_order = (uintptr_t)first < (uintptr_t)second;
    *(is_in_order ? &operation->lower : &operation->upper) =
        (dcas_change){first, first_expected, first_value};
    *(is_in_order ? &operation->upper : &operation->lower) =
        (dcas_change){second, second_expected, second_value};
    cpu_store32(&operation->outcome, UNDECIDED, RELAXED);
    return perform(operation);
}
