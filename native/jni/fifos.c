/* NativeFifos. No call here waits: Java does its own waiting, so that interrupts can end it.
 *
 * No array is pinned. A critical section holds off the collector, and when those of many threads
 * overlap, an allocation fails though the heap is nearly all garbage. */
#include <stdlib.h>
#include <string.h>

#include "fifo/dead_letters.h"
#include "fifo_results.h"
#include "tandem/jobs.h"

enum {
    MAX_STAGED_MESSAGES = 256,
    CURSOR_LONGS = 4
};

typedef struct java_bytes {
    foreign_array foreign;
    JNIEnv *env;
    jbyteArray array;
    jint start;
} java_bytes;

static void copy_from_java(const foreign_array *source, size_t offset, void *cells, size_t count) {
    const java_bytes *b = (const java_bytes *)source;
    (*b->env)->GetByteArrayRegion(b->env, b->array, b->start + (jint)offset, (jint)count, cells);
}

static void copy_to_java(const foreign_array *target, size_t offset, void *cells, size_t count) {
    const java_bytes *b = (const java_bytes *)target;
    (*b->env)->SetByteArrayRegion(b->env, b->array, b->start + (jint)offset, (jint)count, cells);
}

static jint offer(JNI_PARAMETERS, jlong fifo, jlong address, jint length, jboolean at_front) {
    tandem_message message = {pointer_at(address), (size_t)length};
    size_t sent;
    return (jint)fifo_try_offer(pointer_at(fifo), &message, 1, at_front, &sent);
}

static jint offer_array(JNI_PARAMETERS, jlong fifo, jbyteArray array, jint offset, jint length,
                        jboolean at_front) {
    java_bytes source = {{{NULL, (size_t)length}, copy_from_java}, env, array, offset};
    size_t sent;
    return (jint)fifo_try_offer(pointer_at(fifo), &source.foreign.message, 1, at_front, &sent);
}

static jlong offer_records(JNI_PARAMETERS, jlong fifo, jlong address, jint count) {
    tandem_message messages[MAX_STAGED_MESSAGES];
    const char *next = pointer_at(address);
    for (jint i = 0; i < count; i++) {
        uint32_t length;
        memcpy(&length, next, sizeof length);
        messages[i] = (tandem_message){next + COPY_HEADER_BYTES, length};
        next += copy_record_bytes(length);
    }
    size_t sent = 0;
    tandem_status status = fifo_try_offer(pointer_at(fifo), messages, (size_t)count, false, &sent);
    return outcome(status, sent);
}

static jlong poll(JNI_PARAMETERS, jlong fifo, jlong address, jint size, jint ready_length) {
    batch taken = {0};
    size_t length = 0;
    tandem_status status = fifo_poll_staged(pointer_at(fifo), pointer_at(address), (size_t)size,
                                            (size_t)ready_length, &taken, &length);
    return polled(pointer_at(fifo), status, taken.journal_slot, length);
}

static jlong poll_array(JNI_PARAMETERS, jlong fifo, jbyteArray array) {
    size_t size = (size_t)(*env)->GetArrayLength(env, array);
    java_bytes target = {{{NULL, size}, copy_to_java}, env, array, 0};
    batch taken = {0};
    size_t length = 0;
    tandem_status status = fifo_poll_foreign(pointer_at(fifo), &target.foreign, &taken, &length);
    return polled(pointer_at(fifo), status, taken.journal_slot, length);
}

/* Any receive invalidates a copy in progress, so the copy must not wait for a garbage
 * collection. */
static jlong peek(JNI_PARAMETERS, jlong fifo, jbyteArray array) {
    size_t size = (size_t)(*env)->GetArrayLength(env, array);
    jbyte *bytes = malloc(size + 1);
    size_t length = 0;
    tandem_status status =
        bytes == NULL ? TANDEM_NO_SPACE : fifo_peek(pointer_at(fifo), bytes, size, &length);
    if (status == TANDEM_OK) {
        (*env)->SetByteArrayRegion(env, array, 0, (jint)length, bytes);
    }
    free(bytes);
    return outcome(status, length);
}

static jlong copy_piece(JNI_PARAMETERS, jlong fifo, jlongArray kept, jlong address, jint size) {
    union {
        jlong longs[CURSOR_LONGS];
        fifo_cursor fields;
    } cursor;
    _Static_assert(sizeof cursor == sizeof cursor.longs, "Java keeps the whole cursor");
    (*env)->GetLongArrayRegion(env, kept, 0, CURSOR_LONGS, cursor.longs);
    size_t used;
    tandem_status status =
        fifo_copy_piece(pointer_at(fifo), &cursor.fields, pointer_at(address), (size_t)size, &used);
    (*env)->SetLongArrayRegion(env, kept, 0, CURSOR_LONGS, cursor.longs);
    return outcome(status, used);
}

/* For TANDEM_TOO_LARGE, the number is the first message's length. */
static jlong take(JNI_PARAMETERS, jlong handle, jint limit, jlong address, jint size) {
    tandem_fifo *fifo = pointer_at(handle);
    batch taken;
    size_t first_length = 0;
    tandem_status status = fifo_take_copies(fifo, (size_t)limit, pointer_at(address), (size_t)size,
                                            &taken, &first_length);
    return status == TANDEM_OK ? taken_outcome(fifo, &taken) : outcome(status, first_length);
}

static jint release(JNI_PARAMETERS, jlong fifo, jint counter) {
    return (jint)fifo_release(pointer_at(fifo), journal_slot_of(fifo, counter));
}

static jint fail(JNI_PARAMETERS, jlong fifo, jint counter) {
    return (jint)fifo_fail_and_release(pointer_at(fifo), journal_slot_of(fifo, counter));
}

static jint choose_letters(JNI_PARAMETERS, jlong queue, jbyteArray name_bytes, jint flags,
                           jint attempts, jbyteArray message) {
    c_name name;
    read_name(env, name_bytes, &name);
    tandem_error error;
    tandem_status status = choose_dead_letters(pointer_at(queue), name.text, (uint32_t)flags,
                                               (uint32_t)attempts, &error);
    if (status != TANDEM_OK) {
        copy_text(env, error.message, message);
    }
    return (jint)status;
}

static void why_not_moved(JNI_PARAMETERS, jbyteArray message) {
    copy_text(env, tandem_why_not_moved(), message);
}

static jboolean check_for_messages(JNI_PARAMETERS, jlong fifo) {
    return fifo_check_for_messages(pointer_at(fifo));
}

static jlong size(JNI_PARAMETERS, jlong fifo) {
    position waiting = {0, 0};
    tandem_status status = fifo_measure(pointer_at(fifo), &waiting);
    return outcome(status, waiting.messages);
}

static jlong clear(JNI_PARAMETERS, jlong fifo) {
    uint64_t discarded;
    tandem_status status = tandem_fifo_clear(pointer_at(fifo), &discarded);
    return outcome(status, discarded);
}

static const native_method methods[] = {
    METHOD("offer", "(JJIZ)I", offer),
    METHOD("offerArray", "(J[BIIZ)I", offer_array),
    METHOD("offerRecords", "(JJI)J", offer_records),
    METHOD("poll", "(JJII)J", poll),
    METHOD("pollArray", "(J[B)J", poll_array),
    METHOD("peek", "(J[B)J", peek),
    METHOD("copyPiece", "(J[JJI)J", copy_piece),
    METHOD("take", "(JIJI)J", take),
    METHOD("release", "(JI)I", release),
    METHOD("fail", "(JI)I", fail),
    METHOD("chooseDeadLetters", "(J[BII[B)I", choose_letters),
    METHOD("whyNotMoved", "([B)V", why_not_moved),
    METHOD("checkForMessages", "(J)Z", check_for_messages),
    METHOD("size", "(J)J", size),
    METHOD("clear", "(J)J", clear),
};

const native_class fifos_class = NATIVE_CLASS("NativeFifos", methods);
