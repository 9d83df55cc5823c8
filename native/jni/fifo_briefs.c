/* NativeFifos, too: the fast paths, which answer DECLINED if the general call is needed. */
#include "fifo/brief_pop.h"
#include "fifo/brief_push.h"
#include "fifo_results.h"

ALWAYS_INLINE tandem_status declined_after_backoff(tandem_status status) {
    if (UNLIKELY(status == OUTRUN)) {
        stand_aside();
        return DECLINED;
    }
    return status;
}

ALWAYS_INLINE jint offered(const tandem_fifo *fifo, tandem_status status) {
    if (LIKELY(status == TANDEM_OK)) {
        fifo_wake_receivers(fifo, 1);
    }
    return (jint)declined_after_backoff(status);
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

static jlong poll_staged(JNI_PARAMETERS, jlong handle, jlong address, jint ready_length) {
    tandem_fifo *fifo = pointer_at(handle);
    lone_message m;
    tandem_status status =
        take_briefly(fifo, pointer_at(address), (terms){.longest = BRIEF_BYTES}, &m);
    if (status != TANDEM_OK) {
        return outcome(declined_after_backoff(status), 0);
    }
    bool is_held = m.length != (uint32_t)ready_length;
    if (!is_held) {
        finish_briefly(fifo, &m);
    }
    fifo_wake_senders(fifo);
    return polled(fifo, is_held ? POLL_IS_HELD : TANDEM_OK, m.lane, m.length);
}

static jlong take(JNI_PARAMETERS, jlong handle, jlong address, jint limit) {
    tandem_fifo *fifo = pointer_at(handle);
    char *record = pointer_at(address);
    terms t = {BRIEF_BYTES, .has_handler = true, .wants_batch = limit > 1};
    lone_message m;
    tandem_status status = take_briefly(fifo, record + COPY_HEADER_BYTES, t, &m);
    if (status != TANDEM_OK) {
        return outcome(declined_after_backoff(status), 0);
    }
    write_copy_header(record, m.length, 0);
    fifo_wake_senders(fifo);
    return taken_outcome(fifo, &(batch){.lane = m.lane, .count = 1});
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

static const native_method methods[] = {
    METHOD("offerBriefly", "(JJI)I", offer_staged),
    METHOD("offerWordsBriefly", "(JIJJJJ)I", offer_words),
    METHOD("pollBriefly", "(JJI)J", poll_staged),
    METHOD("takeBriefly", "(JJI)J", take),
    METHOD("releaseBriefly", "(JI)I", release),
};

const native_class fifo_briefs_class = NATIVE_CLASS("NativeFifos", methods);
