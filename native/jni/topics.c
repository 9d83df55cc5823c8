/* NativeTopics: the parts of a topic's sending and receiving that Java delegates to C. */
#include "glue.h"
#include "topic/topic.h"

/* The order of the words in the array of `state`. */
enum {
    OWN_INDEX,
    ENTRY,
    COPY_CURSOR,
    COPY_MESSAGES,
    COPY_END,
    MISSED,
    STATE_WORDS
};

/* The same for `lend`. */
enum {
    SEGMENT,
    SEGMENT_ADDRESS,
    SEGMENT_BYTES,
    OFFSET_IN_SEGMENT,
    LENT_WORDS
};

enum {
    COPIES = -1 /* in place of a ring's number */
};

static tandem_topic *topic_at(jlong handle) {
    return pointer_at(handle);
}

static void report_state(JNIEnv *env, const tandem_topic *topic, jlongArray result) {
    jlong words[STATE_WORDS] = {[MISSED] = (jlong)topic->missed};
    if (topic->role == TOPIC_SENDER) {
        words[OWN_INDEX] = topic->sender.ring;
    } else if (topic->role == TOPIC_MEMBER) {
        words[OWN_INDEX] = topic->member.slot;
        words[ENTRY] = own_entry(topic);
    } else {
        words[OWN_INDEX] = topic->watcher.copied_ring;
        words[COPY_END] = (jlong)topic->watcher.positions[topic->watcher.copied_ring].messages;
        words[COPY_CURSOR] = (jlong)topic->watcher.copy.cursor;
        words[COPY_MESSAGES] = topic->watcher.copy.messages;
    }
    (*env)->SetLongArrayRegion(env, result, 0, STATE_WORDS, words);
}

static void state(JNI_PARAMETERS, jlong handle, jlongArray result) {
    report_state(env, topic_at(handle), result);
}

static jint lend(JNI_PARAMETERS, jlong handle, jint ring, jlongArray result) {
    tandem_topic *topic = topic_at(handle);
    records r = {topic->copies.bytes, topic->capacity};
    segment s = {SEGMENTS, 0, topic->capacity};
    mapping *m = &topic->copies;
    if (ring != COPIES) {
        tandem_status status = records_of(topic, (uint32_t)ring, &r);
        if (status != TANDEM_OK) {
            return (jint)status;
        }
        s = segment_of(topic, (uint32_t)ring);
        m = &topic->segments[s.number];
    }
    m->is_lent = true;
    jlong words[LENT_WORDS] = {[SEGMENT] = s.number,
                               [SEGMENT_ADDRESS] = address_of(m->bytes),
                               [SEGMENT_BYTES] = (jlong)s.bytes,
                               [OFFSET_IN_SEGMENT] = r.bytes - m->bytes};
    (*env)->SetLongArrayRegion(env, result, 0, LENT_WORDS, words);
    return TANDEM_OK;
}

static jint make_room(JNI_PARAMETERS, jlong handle, jlong tail, jint wanted) {
    tandem_topic *topic = topic_at(handle);
    topic->sender.tail = (uint64_t)tail;
    tandem_status status = announce_room(topic, (uint32_t)wanted);
    return status == TANDEM_OK ? (jint)(topic->sender.announced_end - bytes_in((uint64_t)tail))
                               : -(jint)status;
}

static jboolean is_acquirable(JNI_PARAMETERS, jlong handle, jint ring) {
    return can_acquire(topic_at(handle), (uint32_t)ring);
}

static jint acquire(JNI_PARAMETERS, jlong handle, jint ring, jint most, jint mode) {
    batch_in_hand b = {
        .span.messages = (uint32_t)most, .ring = (uint32_t)ring, .mode = (batch_mode)mode};
    tandem_status status = acquire_batch(topic_at(handle), &b);
    return status == TANDEM_OK ? (jint)(b.mode << 16 | b.span.messages) : -(jint)status;
}

static jint release(JNI_PARAMETERS, jlong handle, jint ring, jlong acknowledged,
                    jboolean has_failed) {
    return (jint)release_batch(topic_at(handle), (uint32_t)ring, (uint64_t)acknowledged,
                               has_failed);
}

static void wake(JNI_PARAMETERS, jlong handle) {
    wake_contenders(topic_at(handle));
}

static jint copy(JNI_PARAMETERS, jlong handle, jlongArray result) {
    tandem_status status = copy_new_messages(topic_at(handle));
    if (status == TANDEM_OK) {
        report_state(env, topic_at(handle), result);
    }
    return (jint)status;
}

static const native_method methods[] = {
    METHOD("state", "(J[J)V", state),
    METHOD("lend", "(JI[J)I", lend),
    METHOD("announceRoom", "(JJI)I", make_room),
    METHOD("canAcquire", "(JI)Z", is_acquirable),
    METHOD("acquire", "(JIII)I", acquire),
    METHOD("release", "(JIJZ)I", release),
    METHOD("wakeContenders", "(J)V", wake),
    METHOD("copyNewMessages", "(J[J)I", copy),
};

const native_class topics_class = NATIVE_CLASS("NativeTopics", methods);
