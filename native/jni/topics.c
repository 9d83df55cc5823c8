/* NativeTopics: the parts of a topic's sending and receiving that Java delegates to C. */
#include "glue.h"
#include "topic/topic.h"

/* The order of the words in the array of `state`. */
enum {
    OWN_INDEX,
    GENERATION,
    HAS_CONTENDERS,
    MUST_CHECK_LIVENESS,
    COPY_CURSOR,
    COPY_MESSAGES,
    COPY_END,
    MISSED,
    STATE_WORDS
};

enum {
    COPIES = -1 /* in place of a ring's number */
};

static tandem_topic *topic_at(jlong handle) {
    return pointer_at(handle);
}

static void report_state(JNIEnv *env, const tandem_topic *topic, jlongArray result) {
    jlong words[STATE_WORDS] = {0};
    if (topic->role == TOPIC_SENDER) {
        words[OWN_INDEX] = topic->sender.ring;
    } else if (topic->role == TOPIC_MEMBER) {
        words[OWN_INDEX] = topic->member.slot;
        words[GENERATION] = (jlong)topic->member.generation;
        words[HAS_CONTENDERS] = topic->member.has_contenders;
        words[MUST_CHECK_LIVENESS] = topic->member.must_check_liveness;
    } else {
        words[OWN_INDEX] = topic->watcher.copied_ring;
        words[COPY_END] = (jlong)topic->watcher.positions[topic->watcher.copied_ring].messages;
        words[COPY_CURSOR] = (jlong)topic->watcher.copy.cursor;
        words[COPY_MESSAGES] = topic->watcher.copy.messages;
        words[MISSED] = (jlong)topic->watcher.missed;
    }
    (*env)->SetLongArrayRegion(env, result, 0, STATE_WORDS, words);
}

static void state(JNI_PARAMETERS, jlong handle, jlongArray result) {
    report_state(env, topic_at(handle), result);
}

static jboolean overwrites(JNI_PARAMETERS, jlong handle) {
    return topic_overwrites(topic_at(handle));
}

static jint lend(JNI_PARAMETERS, jlong handle, jint ring, jlongArray result) {
    tandem_topic *topic = topic_at(handle);
    records unused;
    tandem_status status = ring == COPIES ? TANDEM_OK : records_of(topic, (uint32_t)ring, &unused);
    if (status == TANDEM_OK) {
        mapping *m = ring == COPIES ? &topic->copies : &topic->mappings[ring];
        m->is_lent = true;
        (*env)->SetLongArrayRegion(env, result, 0, 1, &(jlong){address_of(m->bytes)});
    }
    return (jint)status;
}

static void start(JNI_PARAMETERS, jlong handle) {
    start_cursors(topic_at(handle));
}

static jint run_liveness_check(JNI_PARAMETERS, jlong handle, jlongArray result) {
    tandem_status status = liveness_check(topic_at(handle));
    report_state(env, topic_at(handle), result);
    return (jint)status;
}

static void give_back(JNI_PARAMETERS, jlong handle, jlongArray result) {
    return_batch(topic_at(handle));
    report_state(env, topic_at(handle), result);
}

static jint post_letter(JNI_PARAMETERS, jlong handle) {
    return (jint)post_first_held(topic_at(handle));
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
    METHOD("overwrites", "(J)Z", overwrites),
    METHOD("lend", "(JI[J)I", lend),
    METHOD("startCursors", "(J)V", start),
    METHOD("checkLiveness", "(J[J)I", run_liveness_check),
    METHOD("returnBatch", "(J[J)V", give_back),
    METHOD("copyNewMessages", "(J[J)I", copy),
    METHOD("postFirstHeld", "(J)I", post_letter),
};

const native_class topics_class = NATIVE_CLASS("NativeTopics", methods);
