#ifndef TANDEM_QUEUE_COPY_H
#define TANDEM_QUEUE_COPY_H

#include <string.h>

#include "arch/arch.h"

/* memcpy, with no call for the commonest short messages, and none for an empty one at NULL. */
ALWAYS_INLINE void copy_bytes(void *target, const void *source, size_t length) {
    enum {
        STEP = 16
    };
    if (length >= STEP && length <= 2 * (size_t)STEP) {
        memcpy(target, source, STEP);
        memcpy((char *)target + length - STEP, (const char *)source + length - STEP, STEP);
    } else if (length > 0) {
        memcpy(target, source, length);
    }
}

/* Where a poll puts its message. copy_out is the handler that does so, if the message fits. */
typedef struct destination {
    void *buffer;
    size_t size;
    size_t length;
} destination;

static inline bool copy_out(void *context, const void *data, size_t length) {
    destination *d = context;
    d->length = length;
    if (length <= d->size) {
        copy_bytes(d->buffer, data, length);
    }
    return length <= d->size;
}

#endif
