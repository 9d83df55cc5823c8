/* NativeQueues: what the queues share. A handle of any kind begins with a `queue`. */
#include <limits.h>
#include <string.h>

#include "admin/admin.h"
#include "fifo/fifo.h"
#include "glue.h"
#include "ring/ring.h"
#include "topic/topic.h"

/* The order of the words in Java's arrays. */
enum {
    HANDLE,
    MAPPING,
    MAPPED_BYTES,
    CAPACITY,
    MAX_LENGTH,
    PARTITIONS,
    OPENED_WORDS
};
enum {
    STATS,
    CHECK,
    CLEAR,
    REMOVE,
    REMOVE_GROUP
};
enum {
    RING_SENDER = TANDEM_SENDER,
    RING_RECEIVER = TANDEM_RECEIVER,
    FIFO_PEER,
    FIRST_TOPIC_ROLE
};

static queue *queue_at(jlong handle) {
    return pointer_at(handle);
}

static uint32_t kind_of(jlong handle) {
    return (uint32_t)queue_at(handle)->identity.kind;
}

static void directory(JNI_PARAMETERS, jbyteArray target) {
    char path[PATH_MAX];
    tandem_queue_directory(path, sizeof path);
    copy_text(env, path, target);
}

static tandem_status open_as(jint role, const task *t, const char *group, uint64_t partitions,
                             const tandem_queue_options *options, queue **opened) {
    tandem_fifo *fifo = NULL;
    tandem_ring *ring = NULL;
    tandem_topic *topic = NULL;
    tandem_status status;
    if (role >= FIRST_TOPIC_ROLE) {
        topic_request r = {(topic_role)(role - FIRST_TOPIC_ROLE), NULL, partitions};
        r.group = r.role == TOPIC_MEMBER ? group : NULL;
        status = topic_attach(t, r, options, &topic);
        *opened = (queue *)topic;
    } else if (role == FIFO_PEER) {
        status = tandem_fifo_open(t->name, options, &fifo, t->error);
        *opened = (queue *)fifo;
    } else {
        status = tandem_ring_open(t->name, (tandem_ring_role)role, options, &ring, t->error);
        *opened = (queue *)ring;
    }
    return status;
}

/* Fills in the result of an open, or its explanation. */
static jint report_opened(JNIEnv *env, tandem_status status, queue *q, const tandem_error *error,
                          jlongArray result, jbyteArray message) {
    if (status != TANDEM_OK) {
        copy_text(env, error->message, message);
        return (jint)status;
    }
    q->keeps_addresses = true;
    jlong words[OPENED_WORDS] = {[HANDLE] = address_of(q),
                                 [MAPPING] = address_of(q->head),
                                 [MAPPED_BYTES] = (jlong)q->identity.file_bytes,
                                 [CAPACITY] = (jlong)q->identity.capacity,
                                 [MAX_LENGTH] =
                                     q->identity.kind == TANDEM_FIFO
                                         ? ((tandem_fifo *)q)->geometry.max_length
                                         : longest_message((uint32_t)q->identity.capacity),
                                 [PARTITIONS] = partitions_in(&q->identity)};
    (*env)->SetLongArrayRegion(env, result, 0, OPENED_WORDS, words);
    return TANDEM_OK;
}

static jint open_queue(JNI_PARAMETERS, jbyteArray name_bytes, jbyteArray group_bytes, jint role,
                       jlong capacity, jint mode, jint flags, jlong partitions, jlongArray result,
                       jbyteArray message) {
    c_name name;
    c_name group;
    read_name(env, name_bytes, &name);
    read_name(env, group_bytes, &group);
    tandem_queue_options options = {(uint64_t)capacity, (uint32_t)mode, (uint32_t)flags};
    tandem_error error;
    queue *q;
    task t = {"open", name.text, &error};
    tandem_status status = open_as(role, &t, group.text, (uint64_t)partitions, &options, &q);
    return report_opened(env, status, q, &error, result, message);
}

static jint open_partition(JNI_PARAMETERS, jlong sender, jint partition, jlongArray result,
                           jbyteArray message) {
    tandem_error error;
    tandem_topic *part = NULL;
    tandem_status status =
        topic_open_partition(pointer_at(sender), (uint32_t)partition, &part, &error);
    return report_opened(env, status, (queue *)part, &error, result, message);
}

static jint create_group(JNI_PARAMETERS, jbyteArray name_bytes, jbyteArray group_bytes,
                         jlong capacity, jint mode, jint flags, jbyteArray message) {
    c_name name;
    c_name group;
    read_name(env, name_bytes, &name);
    read_name(env, group_bytes, &group);
    tandem_queue_options options = {(uint64_t)capacity, (uint32_t)mode, (uint32_t)flags};
    tandem_error error;
    tandem_status status = tandem_topic_create_group(name.text, group.text, &options, &error);
    if (status != TANDEM_OK) {
        copy_text(env, error.message, message);
    }
    return (jint)status;
}

static void shut_down(JNI_PARAMETERS, jlong handle) {
    queue_shutdown(queue_at(handle));
}

static jboolean is_removed(JNI_PARAMETERS, jlong handle) {
    return queue_is_removed(queue_at(handle));
}

static void close_queue(JNI_PARAMETERS, jlong handle) {
    if (kind_of(handle) == TANDEM_FIFO) {
        tandem_fifo_close(pointer_at(handle));
    } else if (kind_of(handle) == TANDEM_TOPIC) {
        tandem_topic_close(pointer_at(handle));
    } else {
        tandem_ring_close(pointer_at(handle));
    }
}

/* Java's StatsDecoder reads this: the totals, and then rows of words, each after its tag. A group's
 * row ends with its name, and its holders' rows follow it. A tag of 0 ends them. */
typedef struct report {
    JNIEnv *env;
    jlongArray words;
    jsize used;
    uint32_t partitions;
} report;

enum {
    TOTALS_WORDS = 10
};
enum {
    SENDER_ROW = 1,
    GROUP_ROW,
    HOLDER_ROW
};

/* Rows that do not fit are dropped. That takes a receiver that is seen in several groups during one
 * scan. */
static void append(report *r, const uint64_t *words, size_t bytes) {
    jsize count = (jsize)(bytes / sizeof *words);
    if (r->used + count < (*r->env)->GetArrayLength(r->env, r->words)) {
        (*r->env)->SetLongArrayRegion(r->env, r->words, r->used, count, (const jlong *)words);
    }
    r->used += count;
}

static void report_sender(void *context, const tandem_sender_stats *s) {
    const uint64_t words[] = {SENDER_ROW, s->ring, s->is_open, s->messages, s->bytes, s->sent};
    append(context, words, sizeof words);
}

static void report_partitions(void *context, uint32_t partitions) {
    ((report *)context)->partitions = partitions;
}

static void report_group(void *context, const tandem_group_stats *g) {
    enum {
        BEFORE_NAME = 4
    };
    uint64_t words[BEFORE_NAME + GROUP_NAME_BYTES / sizeof(uint64_t)] = {GROUP_ROW, g->receivers,
                                                                         g->lag, g->lag_bytes};
    memcpy(words + BEFORE_NAME, g->name, strlen(g->name) + 1);
    append(context, words, sizeof words);
}

static void report_holder(void *context, const tandem_holder_stats *h) {
    const uint64_t words[] = {HOLDER_ROW, h->process_id, h->messages, h->is_alive};
    append(context, words, sizeof words);
}

static stats_visitor reporter_to(report *r) {
    return (stats_visitor){report_sender, report_group, r, report_holder, report_partitions};
}

static void report_totals(report *r, const tandem_queue_stats *s) {
    const uint64_t words[TOTALS_WORDS] = {
        s->kind,     s->capacity, s->max_message_length, s->messages,  s->bytes, s->sent,
        s->received, s->peers,    s->recoveries,         r->partitions};
    r->used = 0;
    append(r, words, sizeof words);
}

static jint stats(JNI_PARAMETERS, jlong handle, jlongArray result) {
    tandem_queue_stats s = {0};
    report r = {env, result, TOTALS_WORDS, 1};
    tandem_status status = inspect_queue(queue_at(handle), &s, reporter_to(&r));
    report_totals(&r, &s);
    return (jint)status;
}

typedef struct java_list {
    JNIEnv *env;
    jobject list;
    jmethodID add;
} java_list;

/* It stops at an exception, which stays pending. */
static bool add_to_list(void *context, const void *data, size_t length) {
    const java_list *target = context;
    JNIEnv *env = target->env;
    jbyteArray copy = (*env)->NewByteArray(env, (jsize)length);
    if (copy == NULL) {
        return false;
    }
    (*env)->SetByteArrayRegion(env, copy, 0, (jsize)length, data);
    (*env)->CallBooleanMethod(env, target->list, target->add, copy);
    (*env)->DeleteLocalRef(env, copy);
    return !(*env)->ExceptionCheck(env);
}

static jint peek(JNI_PARAMETERS, jbyteArray name_bytes, jint flags, jint count, jobject list,
                 jbyteArray message) {
    c_name name;
    read_name(env, name_bytes, &name);
    jclass list_type = (*env)->GetObjectClass(env, list);
    java_list target = {env, list,
                        (*env)->GetMethodID(env, list_type, "add", "(Ljava/lang/Object;)Z")};
    if (target.add == NULL) {
        return TANDEM_INVALID;
    }
    tandem_error error;
    tandem_status status =
        tandem_queue_peek(name.text, (uint32_t)flags, add_to_list, &target, (size_t)count, &error);
    if (status != TANDEM_OK) {
        copy_text(env, error.message, message);
    }
    return (jint)status;
}

static jint administer(JNI_PARAMETERS, jint action, jbyteArray name_bytes, jbyteArray group_bytes,
                       jint flags, jlongArray result, jbyteArray message) {
    c_name name;
    c_name group;
    read_name(env, name_bytes, &name);
    read_name(env, group_bytes, &group);
    tandem_error error;
    tandem_status status;
    if (action == STATS) {
        tandem_queue_stats s = {0};
        report r = {env, result, TOTALS_WORDS, 1};
        status = inspect_named_queue(name.text, (uint32_t)flags, &s, reporter_to(&r), &error);
        report_totals(&r, &s);
    } else if (action == REMOVE_GROUP) {
        status = tandem_topic_remove_group(name.text, group.text, (uint32_t)flags, &error);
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

static jint register_waiter(JNI_PARAMETERS, jlong handle, jint event_count) {
    return (jint)event_count_register(queue_at(handle), (event_name)event_count);
}

static jlong sleep_on(JNI_PARAMETERS, jlong handle, jint event_count, jint token, jlong plan,
                      jlong timeout_ns) {
    sleep_plan unpacked = {(uint32_t)((uint64_t)plan >> 32), (uint32_t)plan};
    return event_count_sleep(queue_at(handle), (event_name)event_count, (uint32_t)token, unpacked,
                             timeout_ns);
}

static void wake_all(JNI_PARAMETERS, jlong handle, jint event_count) {
    event_count_notify_all(queue_at(handle)->event_counts[event_count]);
}

/* For rings and topics, whose Java code identifies an event count by its offset. */
static void notify_event_count(JNI_PARAMETERS, jlong handle, jint offset, jboolean is_many) {
    queue *q = queue_at(handle);
    event_count *ec = (event_count *)((char *)q->head + offset);
    if (kind_of(handle) == TANDEM_TOPIC && ec == event_count_in_head(q, MESSAGES_EVENT)) {
        wake_receivers(pointer_at(handle), is_many);
    } else {
        event_count_notify_sole(ec);
    }
}

static jboolean enable_process_fences(JNI_PARAMETERS) {
    return accept_own_fences();
}

static jboolean fence_process(JNI_PARAMETERS) {
    return fence_own_threads();
}

static const native_method methods[] = {
    METHOD("directory", "([B)V", directory),
    METHOD("open", "([B[BIJIIJ[J[B)I", open_queue),
    METHOD("openPartition", "(JI[J[B)I", open_partition),
    METHOD("createGroup", "([B[BJII[B)I", create_group),
    METHOD("shutdown", "(J)V", shut_down),
    METHOD("close", "(J)V", close_queue),
    METHOD("isRemoved", "(J)Z", is_removed),
    METHOD("stats", "(J[J)I", stats),
    METHOD("administer", "(I[B[BI[J[B)I", administer),
    METHOD("peek", "([BIILjava/util/List;[B)I", peek),
    METHOD("register", "(JI)I", register_waiter),
    METHOD("sleep", "(JIIJJ)J", sleep_on),
    METHOD("wakeAll", "(JI)V", wake_all),
    METHOD("notifyWaiters", "(JIZ)V", notify_event_count),
    METHOD("enableProcessFences", "()Z", enable_process_fences),
    METHOD("fenceProcess", "()Z", fence_process),
};

const native_class queues_class = NATIVE_CLASS("NativeQueues", methods);
