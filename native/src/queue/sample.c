#include "queue/sample.h"

#include <stdlib.h>
#include <string.h>

#include "atomic/test_point.h"

enum {
    TRIES_FOR_ALL = 8,
    TRIES_FOR_ANY = 1000
};

char *sample_make_room(sample *s, uint32_t length) {
    uint64_t needed = (uint64_t)s->used + record_bytes(length);
    if (needed > s->size) {
        size_t size = (size_t)needed + s->used / 2;
        char *larger = needed <= SIZE_MAX / 2 ? realloc(s->bytes, size) : NULL;
        if (larger == NULL) {
            return NULL;
        }
        s->bytes = larger;
        s->size = size;
    }
    TEST_POINT("peek.copying");
    return s->bytes + s->used + HEADER_BYTES;
}

void sample_keep(sample *s, uint32_t length) {
    memcpy(s->bytes + s->used, &length, sizeof length);
    s->used += record_bytes(length);
    s->wanted--;
}

tandem_status sample_take(sample *s, tandem_status (*attempt)(void *source, sample *s),
                          void *source) {
    const sample before = *s;
    for (uint32_t tries = 1;; tries++) {
        tandem_status status = attempt(source, s);
        if (status != TANDEM_MISMATCH) {
            return status;
        }
        if (tries >= (s->used > before.used ? TRIES_FOR_ALL : TRIES_FOR_ANY)) {
            return TANDEM_OK;
        }
        s->used = before.used;
        s->wanted = before.wanted;
    }
}

static tandem_status copy_record(sample *s, const record_source *source, uint64_t *cursor) {
    uint64_t start = *cursor;
    tandem_message message = {0};
    /* Relaxed: the tail has been acquired. */
    bool is_sound = read_record(source->records, cursor, &message, RELAXED) == TANDEM_OK &&
                    are_in_order(source->records.capacity, *cursor, source->tail);
    /* Check this first: a record that seems corrupt or huge may just have been overwritten. */
    if (!source->is_intact(source, start)) {
        return TANDEM_MISMATCH;
    }
    if (!is_sound) {
        return TANDEM_BAD_FILE;
    }
    char *copy = sample_make_room(s, (uint32_t)message.length);
    if (copy == NULL) {
        return TANDEM_NO_SPACE;
    }
    memcpy(copy, message.data, message.length);
    bool is_whole = source->is_intact(source, start);
    if (is_whole) {
        sample_keep(s, (uint32_t)message.length);
    }
    return is_whole ? TANDEM_OK : TANDEM_MISMATCH;
}

tandem_status sample_records(sample *s, const record_source *source, uint64_t *cursor,
                             uint32_t end) {
    tandem_status status = TANDEM_OK;
    while (status == TANDEM_OK && s->wanted > 0 && messages_in(*cursor) != end) {
        status = copy_record(s, source, cursor);
    }
    return status;
}

void sample_hand_over(const sample *s, tandem_handler handler, void *context) {
    uint32_t length;
    for (size_t at = 0; at < s->used; at += record_bytes(length)) {
        memcpy(&length, s->bytes + at, sizeof length);
        if (!handler(context, s->bytes + at + HEADER_BYTES, length)) {
            return;
        }
    }
}

void sample_free(sample *s) {
    free(s->bytes);
}
