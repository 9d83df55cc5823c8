/* The methods of NativeFifos that a waiting Java thread calls between its attempts. */
#include "fifo/fifo.h"
#include "glue.h"

static waiting_sender waiting_sender_for(jint length, jlong since) {
    return (waiting_sender){cells_for((uint32_t)length), since};
}

static jboolean admits(JNI_PARAMETERS, jlong fifo, jint length, jlong since) {
    return fifo_admits(pointer_at(fifo), waiting_sender_for(length, since));
}

static jlong prepare_sleep(JNI_PARAMETERS, jlong fifo, jint length, jlong since) {
    sleep_plan plan = fifo_prepare_sleep(pointer_at(fifo), waiting_sender_for(length, since));
    return (jlong)((uint64_t)plan.channels << 32 | plan.longest_ns);
}

static void reserve_room(JNI_PARAMETERS, jlong fifo, jint length, jlong since) {
    fifo_reserve_room(pointer_at(fifo), waiting_sender_for(length, since));
}

static void withdraw(JNI_PARAMETERS, jlong fifo, jint length, jlong since, jboolean has_sent) {
    fifo_withdraw(pointer_at(fifo), waiting_sender_for(length, since), has_sent);
}

static jboolean is_deadlocked(JNI_PARAMETERS, jlong fifo, jint holder, jint shortage) {
    return fifo_is_deadlocked(pointer_at(fifo), (uint32_t)holder, (tandem_status)shortage);
}

static void unmark_stuck(JNI_PARAMETERS, jlong fifo, jint holder) {
    fifo_unmark_stuck(pointer_at(fifo), (uint32_t)holder);
}

static const native_method methods[] = {
    METHOD("admits", "(JIJ)Z", admits),
    METHOD("prepareSleep", "(JIJ)J", prepare_sleep),
    METHOD("reserveRoom", "(JIJ)V", reserve_room),
    METHOD("withdraw", "(JIJZ)V", withdraw),
    METHOD("isDeadlocked", "(JII)Z", is_deadlocked),
    METHOD("unmarkStuck", "(JI)V", unmark_stuck),
};

const native_class fifo_waits_class = NATIVE_CLASS("NativeFifos", methods);
