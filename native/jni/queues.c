/* NativeQueues: what FIFOs and rings share. A handle of either kind begins with a `queue`. */
#include <limits.h>

#include "fifo/fifo.h"
#include "glue.h"
#include "ring/ring.h"

/* The order of the words in Java's arrays. */
enum {
    HANDLE,
    MAPPING,
    MAPPED_BYTES,
    CAPACITY,
    MAX_LENGTH,
    NEEDS_OWN_FENCE,
    OPENED_WORDS
};
enum {
    STATS,
    CHECK,
    CLEAR,
    REMOVE
};
enum {
    RING_SENDER = TANDEM_SENDER,
    RING_RECEIVER = TANDEM_RECEIVER,
    FIFO_PEER
};

static queue *queue_at(jlong handle) {
    return pointer_at(handle);
}

static bool is_fifo(jlong handle) {
    return queue_at(handle)->identity.kind == TANDEM_FIFO;
}

/* One byte longer than any legal path, so that a longer one is still refused. */
typedef struct c_name {
    char text[PATH_MAX + 1];
} c_name;

static void read_name(JNIEnv *env, jbyteArray bytes, c_name *name) {
    jsize length = (*env)->GetArrayLength(env, bytes);
    length = length < PATH_MAX ? length : PATH_MAX;
    (*env)->GetByteArrayRegion(env, bytes, 0, length, (jbyte *)name->text);
    name->text[length] = '\0';
}

static void directory(JNI_PARAMETERS, jbyteArray target) {
    char path[PATH_MAX];
    tandem_queue_directory(path, sizeof path);
    copy_text(env, path, target);
}

static jint open_queue(JNI_PARAMETERS, jbyteArray name_bytes, jint role, jlong capacity, jint mode,
                       jint flags, jlongArray result, jbyteArray message) {
    c_name name;
    read_name(env, name_bytes, &name);
    tandem_queue_options options = {(uint64_t)capacity, (uint32_t)mode, (uint32_t)flags};
    tandem_error error;
    bool is_ring = role != FIFO_PEER;
    tandem_fifo *fifo = NULL;
    tandem_ring *ring = NULL;
    tandem_status status =
        is_ring ? tandem_ring_open(name.text, (tandem_ring_role)role, &options, &ring, &error)
                : tandem_fifo_open(name.text, &options, &fifo, &error);
    if (status != TANDEM_OK) {
        copy_text(env, error.message, message);
        return (jint)status;
    }
    queue *q = is_ring ? &ring->queue : &fifo->queue;
    q->keeps_addresses = true;
    jlong words[OPENED_WORDS] = {[HANDLE] = address_of(q),
                                 [MAPPING] = address_of(q->head),
                                 [MAPPED_BYTES] = (jlong)q->identity.file_bytes,
                                 [CAPACITY] = (jlong)q->identity.capacity,
                                 [MAX_LENGTH] =
                                     is_ring ? ring_max_length(ring) : fifo->geometry.max_length,
                                 [NEEDS_OWN_FENCE] = is_ring && ring->needs_own_fence};
    (*env)->SetLongArrayRegion(env, result, 0, OPENED_WORDS, words);
    return TANDEM_OK;
}

static void shut_down(JNI_PARAMETERS, jlong handle) {
    queue_shutdown(queue_at(handle));
}

static void close_queue(JNI_PARAMETERS, jlong handle) {
    if (is_fifo(handle)) {
        tandem_fifo_close(pointer_at(handle));
    } else {
        tandem_ring_close(pointer_at(handle));
    }
}

static void report_stats(JNIEnv *env, const tandem_queue_stats *s, jlongArray result) {
    const uint64_t words[] = {s->kind,     s->capacity, s->max_message_length,
                              s->messages, s->bytes,    s->sent,
                              s->received, s->peers,    s->recoveries};
    (*env)->SetLongArrayRegion(env, result, 0, sizeof words / sizeof *words, (const jlong *)words);
}

static jint stats(JNI_PARAMETERS, jlong handle, jlongArray result) {
    tandem_queue_stats s = {0};
    tandem_status status = is_fifo(handle) ? tandem_fifo_stat(pointer_at(handle), &s)
                                           : tandem_ring_stat(pointer_at(handle), &s);
    report_stats(env, &s, result);
    return (jint)status;
}

static jint administer(JNI_PARAMETERS, jint action, jbyteArray name_bytes, jint flags,
                       jlongArray result, jbyteArray message) {
    c_name name;
    read_name(env, name_bytes, &name);
    tandem_error error;
    tandem_status status;
    if (action == STATS) {
        tandem_queue_stats s = {0};
        status = tandem_queue_stat(name.text, (uint32_t)flags, &s, &error);
        report_stats(env, &s, result);
    } else if (action == CLEAR) {
        uint64_t discarded = 0;
        status = tandem_queue_clear(name.text, (uint32_t)flags, &discarded, &error);
        (*env)->SetLongArrayRegion(env, result, 0, 1, (const jlong *)&discarded);
    } else if (action == CHECK) {
        status = tandem_queue_check(name.text, (uint32_t)flags, &error);
    } else {
        status = tandem_queue_remove(name.text, (uint32_t)flags, &error);
    }
    if (status != TANDEM_OK) {
        copy_text(env, error.message, message);
    }
    return (jint)status;
}

static jint arm(JNI_PARAMETERS, jlong handle, jint bell) {
    return (jint)bell_arm(queue_at(handle), (bell_name)bell);
}

static void sleep_on(JNI_PARAMETERS, jlong handle, jint bell, jint token, jlong timeout_ns) {
    bell_sleep(queue_at(handle), (bell_name)bell, (uint32_t)token, timeout_ns);
}

static void ring_bell(JNI_PARAMETERS, jlong handle, jint bell) {
    bell_ring(queue_at(handle), (bell_name)bell);
}

static const JNINativeMethod methods[] = {
    METHOD("directory", "([B)V", directory),
    METHOD("open", "([BIJII[J[B)I", open_queue),
    METHOD("shutdown", "(J)V", shut_down),
    METHOD("close", "(J)V", close_queue),
    METHOD("stats", "(J[J)I", stats),
    METHOD("administer", "(I[BI[J[B)I", administer),
    METHOD("arm", "(JI)I", arm),
    METHOD("sleep", "(JIIJ)V", sleep_on),
    METHOD("ring", "(JI)V", ring_bell),
};

const native_class queues_class = NATIVE_CLASS("NativeQueues", methods);
