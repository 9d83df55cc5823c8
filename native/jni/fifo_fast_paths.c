/* The fast paths of NativeFifos, which return DECLINED if the general call is needed. */
#include "fifo/fast_pop.h"
#include "fifo/fast_push.h"
#include "fifo_results.h"

ALWAYS_INLINE jint offered(const tandem_fifo *fifo, tandem_status status) {
    if (LIKELY(status == TANDEM_OK)) {
        fifo_wake_receivers(fifo, 1);
    }
    return (jint)back_off_if_contended(status);
}

static jint offer_staged(JNI_PARAMETERS, jlong handle, jlong address, jint length) {
    tandem_fifo *fifo = pointer_at(handle);
    return offered(fifo, offer_fast(fifo, copy_bytes, pointer_at(address), (uint32_t)length));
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
    return offered(fifo, offer_fast(fifo, write_words, words, (uint32_t)length));
}

static jlong poll_staged(JNI_PARAMETERS, jlong handle, jlong address, jint ready_length) {
    tandem_fifo *fifo = pointer_at(handle);
    lone_message m;
    tandem_status status =
        take_fast(fifo, pointer_at(address), (take_options){.longest = FAST_PATH_BYTES}, &m);
    if (status != TANDEM_OK) {
        return outcome(back_off_if_contended(status), 0);
    }
    bool is_held = m.length != (uint32_t)ready_length;
    if (!is_held) {
        acknowledge_fast(fifo, &m);
    }
    fifo_wake_senders(fifo);
    return polled(fifo, is_held ? POLL_IS_HELD : TANDEM_OK, m.journal_slot, m.length);
}

static jlong take(JNI_PARAMETERS, jlong handle, jlong address, jint limit) {
    tandem_fifo *fifo = pointer_at(handle);
    char *record = pointer_at(address);
    take_options t = {FAST_PATH_BYTES, .has_handler = true, .wants_batch = limit > 1};
    lone_message m;
    tandem_status status = take_fast(fifo, record + COPY_HEADER_BYTES, t, &m);
    if (status != TANDEM_OK) {
        return outcome(back_off_if_contended(status), 0);
    }
    write_copy_header(record, m.length, 0);
    fifo_wake_senders(fifo);
    return taken_outcome(fifo, &(batch){.journal_slot = m.journal_slot, .count = 1});
}

static jint release(JNI_PARAMETERS, jlong handle, jint counter) {
    tandem_fifo *fifo = pointer_at(handle);
    lone_message m;
    if (queue_is_shut_down(&fifo->queue) ||
        !holds_acknowledged_lone(fifo, journal_slot_of(handle, counter), &m)) {
        return DECLINED;
    }
    acknowledge_fast(fifo, &m);
    return TANDEM_OK;
}

static const native_method methods[] = {
    METHOD("offerFast", "(JJI)I", offer_staged), METHOD("offerWordsFast", "(JIJJJJ)I", offer_words),
    METHOD("pollFast", "(JJI)J", poll_staged),   METHOD("takeFast", "(JJI)J", take),
    METHOD("releaseFast", "(JI)I", release),
};

const native_class fifo_fast_paths_class = NATIVE_CLASS("NativeFifos", methods);
