/* Java's polls. Its array for a message may not exist yet, and making one can fail. So a message is
 * acknowledged only if its array is ready, and is otherwise held until Java has made one. */
#include "fifo/message.h"

static bool copy_payload_to_array(const tandem_fifo *fifo, fragment f,
                                  const foreign_array *target) {
    for (uint32_t offset = 0;;) {
        target->copy(target, offset, f.bytes, f.byte_count);
        offset += f.byte_count;
        if (f.bytes_after == 0) {
            return true;
        }
        if (!next_fragment(fifo, &f)) {
            return false;
        }
    }
}

ALWAYS_INLINE tandem_status acknowledge_or_hold(tandem_fifo *fifo, journal_slot *l, bool is_copied,
                                                bool is_ready) {
    if (is_copied && !is_ready) {
        return POLL_IS_HELD;
    }
    set_acknowledged(l, is_copied);
    tandem_status status = fifo_release(fifo, l);
    return is_copied ? status : TANDEM_BAD_FILE;
}

tandem_status fifo_poll_staged(tandem_fifo *fifo, void *buffer, size_t size, size_t ready_length,
                               batch *taken, size_t *length) {
    taken->may_borrow_journal_slot = true;
    tandem_status status = fifo_take(fifo, 1, size, taken, length);
    if (status != TANDEM_OK) {
        return status;
    }
    fragment f;
    bool is_copied = first_fragment(fifo, taken->first, &f) && length_of(&f) == *length &&
                     copy_payload(fifo, f, buffer);
    return acknowledge_or_hold(fifo, taken->journal_slot, is_copied, *length == ready_length);
}

tandem_status fifo_poll_foreign(tandem_fifo *fifo, const foreign_array *target, batch *taken,
                                size_t *length) {
    taken->may_borrow_journal_slot = true;
    tandem_status status = fifo_take(fifo, 1, target->message.length, taken, length);
    if (status != TANDEM_OK) {
        return status;
    }
    fragment f;
    bool is_copied = first_fragment(fifo, taken->first, &f) && length_of(&f) == *length &&
                     copy_payload_to_array(fifo, f, target);
    return acknowledge_or_hold(fifo, taken->journal_slot, is_copied,
                               *length == target->message.length);
}
