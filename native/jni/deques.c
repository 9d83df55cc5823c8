/* NativeDeques. Java gives each thread a slot, or none, and the slot's node cache is kept here. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "hosted_deque/lifecycle.h"

enum {
    SLOTS = 64,
    VALUES_PER_COPY = 4 * RUN_NODES
};

/* A poll with no `ifEmpty` returns the element, or FIRST_MARK plus a try_outcome. An element that
 * looks like a mark is set aside, and the mark is then that of TRY_DONE. */
#define FIRST_MARK INT64_MIN

typedef struct java_deque {
    tandem_deque *deque;
    struct {
        _Alignas(SHARING_DISTANCE) tandem_deque_cache cache;
        jlong escaped;
    } slots[SLOTS];
} java_deque;

static _Thread_local jlong escaped_without_slot;

static tandem_deque *deque_at(jlong handle) {
    return ((java_deque *)pointer_at(handle))->deque;
}

static tandem_deque_cache *cache_at(jlong handle, jint slot) {
    return slot < 0 ? NULL : &((java_deque *)pointer_at(handle))->slots[slot].cache;
}

static jlong *escaped_at(jlong handle, jint slot) {
    return slot < 0 ? &escaped_without_slot
                    : &((java_deque *)pointer_at(handle))->slots[slot].escaped;
}

static jboolean is_supported(JNI_PARAMETERS, jint engine) {
    return (engine == TANDEM_WIDE ? &wide_engine : &compact_engine)->is_supported();
}

static jlong create(JNI_PARAMETERS, jint engine, jint capacity, jint threads, jint backoff_min_ns,
                    jint backoff_max_ns) {
    tandem_deque_options options = {(tandem_engine)engine, (uint32_t)capacity, (uint32_t)threads,
                                    (uint32_t)backoff_min_ns, (uint32_t)backoff_max_ns};
    java_deque *handle = aligned_alloc(SHARING_DISTANCE, sizeof *handle);
    if (handle == NULL) {
        return 0;
    }
    memset(handle, 0, sizeof *handle);
    if (tandem_deque_create(&options, &handle->deque) != TANDEM_OK) {
        free(handle);
        return 0;
    }
    return address_of(handle);
}

static void age(JNI_PARAMETERS, jlong handle, jint steps) {
    deque_at(handle)->engine->age(deque_at(handle), (uint32_t)steps);
}

static void close_deque(JNI_PARAMETERS, jlong handle) {
    deque_close(deque_at(handle));
}

static void destroy(JNI_PARAMETERS, jlong handle) {
    tandem_deque_destroy(deque_at(handle));
    free(pointer_at(handle));
}

static jboolean offer(JNI_PARAMETERS, jlong handle, jint slot, jint end, jlong value) {
    return tandem_deque_offer(deque_at(handle), cache_at(handle, slot), (tandem_end)end,
                              (uint64_t)value) == TANDEM_OK;
}

static jlong marked(jlong handle, jint slot, try_outcome outcome, uint64_t value) {
    if (LIKELY(outcome == TRY_DONE && (jlong)value > FIRST_MARK + TRY_DECLINED)) {
        return (jlong)value;
    }
    if (outcome == TRY_DONE) {
        *escaped_at(handle, slot) = (jlong)value;
    }
    return FIRST_MARK + outcome;
}

static jlong poll_marked(JNI_PARAMETERS, jlong handle, jint slot, jint end) {
    uint64_t value = 0;
    tandem_status status =
        tandem_deque_poll(deque_at(handle), cache_at(handle, slot), (tandem_end)end, &value);
    return marked(handle, slot, status == TANDEM_OK ? TRY_DONE : TRY_REFUSED, value);
}

static jlong escaped_value(JNI_PARAMETERS, jlong handle, jint slot) {
    return *escaped_at(handle, slot);
}

static jint try_offer(JNI_PARAMETERS, jlong handle, jint slot, jint end, jlong value) {
    tandem_deque *deque = deque_at(handle);
    return (jint)deque->engine->try_offer(deque, cache_at(handle, slot), (unsigned)end,
                                          (uint64_t)value);
}

static jlong try_poll(JNI_PARAMETERS, jlong handle, jint slot, jint end) {
    tandem_deque *deque = deque_at(handle);
    uint64_t value = 0;
    try_outcome outcome =
        deque->engine->try_poll(deque, cache_at(handle, slot), (unsigned)end, &value);
    return marked(handle, slot, outcome, value);
}

static jlong peek(JNI_PARAMETERS, jlong handle, jint end, jlong if_empty) {
    uint64_t value = (uint64_t)if_empty;
    tandem_deque_peek(deque_at(handle), (tandem_end)end, &value);
    return (jlong)value;
}

static jint next_copy(jint remaining) {
    return remaining < VALUES_PER_COPY ? remaining : VALUES_PER_COPY;
}

/* Copying through the stack, rather than pinning the array, lets the collector run meanwhile. */
static jint offer_batch(JNI_PARAMETERS, jlong handle, jint slot, jint end, jlongArray source,
                        jint offset, jint length) {
    uint64_t values[VALUES_PER_COPY];
    jint done = 0;
    for (jint wanted = 0, moved = 0; moved == wanted && done < length; done += moved) {
        wanted = next_copy(length - done);
        (*env)->GetLongArrayRegion(env, source, offset + done, wanted, (jlong *)values);
        moved = (jint)tandem_deque_offer_batch(deque_at(handle), cache_at(handle, slot),
                                               (tandem_end)end, values, (size_t)wanted);
    }
    return done;
}

static jint poll_batch(JNI_PARAMETERS, jlong handle, jint slot, jint end, jlongArray target,
                       jint offset, jint length) {
    uint64_t values[VALUES_PER_COPY];
    jint done = 0;
    for (jint wanted = 0, moved = 0; moved == wanted && done < length; done += moved) {
        wanted = next_copy(length - done);
        moved = (jint)tandem_deque_poll_batch(deque_at(handle), cache_at(handle, slot),
                                              (tandem_end)end, values, (size_t)wanted);
        (*env)->SetLongArrayRegion(env, target, offset + done, moved, (const jlong *)values);
    }
    return done;
}

static jint size(JNI_PARAMETERS, jlong handle) {
    return (jint)tandem_deque_size(deque_at(handle));
}

typedef struct java_array {
    JNIEnv *env;
    jlongArray elements;
} java_array;

static void store_piece(void *context, uint32_t index, const uint64_t *values, uint32_t count) {
    const java_array *array = context;
    (*array->env)
        ->SetLongArrayRegion(array->env, array->elements, (jint)index, (jint)count,
                             (const jlong *)values);
}

static jint copy(JNI_PARAMETERS, jlong handle, jlongArray elements) {
    java_array array = {env, elements};
    deque_copy target = {store_piece, &array, (uint32_t)(*env)->GetArrayLength(env, elements)};
    uint32_t count;
    return deque_at(handle)->engine->copy(deque_at(handle), &target, &count) ? (jint)count : -1;
}

static const native_method methods[] = {
    METHOD("isSupported", "(I)Z", is_supported),
    METHOD("create", "(IIIII)J", create),
    METHOD("age", "(JI)V", age),
    METHOD("close", "(J)V", close_deque),
    METHOD("destroy", "(J)V", destroy),
    METHOD("offer", "(JIIJ)Z", offer),
    METHOD("pollMarked", "(JII)J", poll_marked),
    METHOD("escapedValue", "(JI)J", escaped_value),
    CRITICAL_METHOD("tryOffer", "(JIIJ)I", try_offer),
    CRITICAL_METHOD("tryPoll", "(JII)J", try_poll),
    METHOD("peek", "(JIJ)J", peek),
    METHOD("offerBatch", "(JII[JII)I", offer_batch),
    METHOD("pollBatch", "(JII[JII)I", poll_batch),
    METHOD("size", "(J)I", size),
    METHOD("copy", "(J[J)I", copy),
};

const native_class deques_class = NATIVE_CLASS("NativeDeques", methods);
