/* NativeNotifierThreads: the notifier thread's logic, for a thread that Java starts. */
#include <stdlib.h>

#include "fifo/fifo.h"
#include "glue.h"
#include "ring/ring.h"
#include "topic/topic.h"

static jlong create(JNI_PARAMETERS, jlong handle) {
    static const readiness_test tests[] = {[TANDEM_FIFO] = fifo_is_ready,
                                           [TANDEM_RING] = ring_is_ready,
                                           [TANDEM_TOPIC] = topic_is_ready};
    queue *q = pointer_at(handle);
    notifier_thread *nt = malloc(sizeof *nt);
    if (nt != NULL) {
        *nt = (notifier_thread){.queue = q, .is_ready = tests[(uint32_t)q->identity.kind]};
    }
    return address_of(nt);
}

static jboolean await(JNI_PARAMETERS, jlong address) {
    return notifier_thread_wait(pointer_at(address));
}

static jboolean rearm(JNI_PARAMETERS, jlong address, jint unread_copies) {
    notifier_thread *nt = pointer_at(address);
    uint32_t copied = (uint32_t)nt->queue->identity.kind == TANDEM_TOPIC
                          ? topic_messages_copied((const tandem_topic *)nt->queue)
                          : 0;
    return notifier_thread_rearm(nt, copied - (uint32_t)unread_copies);
}

static void stop(JNI_PARAMETERS, jlong address) {
    notifier_thread_stop(pointer_at(address));
}

static void destroy(JNI_PARAMETERS, jlong address) {
    free(pointer_at(address));
}

static const native_method methods[] = {
    METHOD("create", "(J)J", create),   METHOD("await", "(J)Z", await),
    METHOD("rearm", "(JI)Z", rearm),    METHOD("stop", "(J)V", stop),
    METHOD("destroy", "(J)V", destroy),
};

const native_class notifier_threads_class = NATIVE_CLASS("NativeNotifierThreads", methods);
