/* NativeFifos, too: the BRIEF calls, and what they leave to their caller. */
#include "fifo/brief_pop.h"
#include "fifo/brief_push.h"
#include "fifo_results.h"

/* Added to the status of a brief call that has succeeded, but has found sleepers. */
enum {
    OWES_WAKING = 0x80
};

ALWAYS_INLINE jint offered(const tandem_fifo *fifo, tandem_status status) {
    bool owes = LIKELY(status == TANDEM_OK) && has_sleepers(fifo, MESSAGES_BELL);
    return UNLIKELY(owes) ? OWES_WAKING : (jint)status;
}

static jint offer_staged(JNI_PARAMETERS, jlong handle, jlong address, jint length) {
    tandem_fifo *fifo = pointer_at(handle);
    return offered(fifo, offer_briefly(fifo, copy_bytes, pointer_at(address), (uint32_t)length));
}

/* Word n starts at byte 8n, or at the start of the last word if that comes first. */
ALWAYS_INLINE void write_words(void *payload, const void *source, size_t length) {
    const jlong *words = source;
    size_t step = sizeof *words;
    size_t last = length - step;
    memcpy(payload, &words[0], step);
    memcpy((char *)payload + (step < last ? step : last), &words[1], step);
    memcpy((char *)payload + (2 * step < last ? 2 * step : last), &words[2], step);
    memcpy((char *)payload + last, &words[3], step);
}

static jint offer_words(JNI_PARAMETERS, jlong handle, jint length, jlong first, jlong second,
                        jlong third, jlong last) {
    tandem_fifo *fifo = pointer_at(handle);
    jlong words[] = {first, second, third, last};
    return offered(fifo, offer_briefly(fifo, write_words, words, (uint32_t)length));
}

ALWAYS_INLINE jlong owed_to_senders(const tandem_fifo *fifo) {
    return has_sleepers(fifo, ROOM_BELL) ? OWES_WAKING : 0;
}

static jlong poll_staged(JNI_PARAMETERS, jlong handle, jlong address, jint ready_length) {
    tandem_fifo *fifo = pointer_at(handle);
    lone_message m;
    tandem_status status =
        take_briefly(fifo, pointer_at(address), (terms){.longest = BRIEF_BYTES}, &m);
    if (status != TANDEM_OK) {
        return outcome(status, 0);
    }
    jlong owed = owed_to_senders(fifo);
    if (m.length != (uint32_t)ready_length) {
        return polled(fifo, POLL_IS_HELD, m.lane, m.length) | owed;
    }
    finish_briefly(fifo, &m);
    return outcome(TANDEM_OK, m.length) | owed;
}

static jlong take(JNI_PARAMETERS, jlong handle, jlong address, jint limit) {
    tandem_fifo *fifo = pointer_at(handle);
    char *record = pointer_at(address);
    terms t = {BRIEF_BYTES, .has_handler = true, .wants_batch = limit > 1};
    lone_message m;
    tandem_status status = take_briefly(fifo, record + COPY_HEADER_BYTES, t, &m);
    if (status != TANDEM_OK) {
        return outcome(status, 0);
    }
    write_copy_header(record, m.length, 0);
    return taken_outcome(fifo, &(batch){.lane = m.lane, .count = 1}) | owed_to_senders(fifo);
}

static jint release(JNI_PARAMETERS, jlong handle, jint counter) {
    tandem_fifo *fifo = pointer_at(handle);
    lone_message m;
    if (queue_is_shut_down(&fifo->queue) ||
        !holds_finished_lone(fifo, lane_of(handle, counter), &m)) {
        return DECLINED;
    }
    finish_briefly(fifo, &m);
    return TANDEM_OK;
}

static jlong shut_down_fifo(JNI_PARAMETERS) {
    static const tandem_fifo fifo = {.queue.shut_down = 1};
    return address_of(&fifo);
}

static void wake_receivers(JNI_PARAMETERS, jlong fifo) {
    fifo_wake_receivers(pointer_at(fifo), 1);
}

static void wake_senders(JNI_PARAMETERS, jlong fifo) {
    fifo_wake_senders(pointer_at(fifo));
}

static void back_off_once(JNI_PARAMETERS) {
    stand_aside();
}

static jboolean accept_fences(JNI_PARAMETERS) {
    return accept_remote_fences();
}

static const native_method methods[] = {
    BRIEF_METHOD("offerBriefly", "(JJI)I", offer_staged),
    BRIEF_METHOD("offerWordsBriefly", "(JIJJJJ)I", offer_words),
    BRIEF_METHOD("pollBriefly", "(JJI)J", poll_staged),
    BRIEF_METHOD("takeBriefly", "(JJI)J", take),
    BRIEF_METHOD("releaseBriefly", "(JI)I", release),
    METHOD("shutDownFifo", "()J", shut_down_fifo),
    METHOD("wakeReceivers", "(J)V", wake_receivers),
    METHOD("wakeSenders", "(J)V", wake_senders),
    METHOD("standAside", "()V", back_off_once),
    METHOD("acceptRemoteFences", "()Z", accept_fences),
};

const native_class fifo_briefs_class = NATIVE_CLASS("NativeFifos", methods);
