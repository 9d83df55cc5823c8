#include "support/messages.h"

#include <string.h>

static uint8_t byte_at(uint32_t id, size_t index) {
    return (uint8_t)((size_t)id * 31 + index * 7 + (index >> 8));
}

void write_message(void *target, uint32_t id, size_t length) {
    uint32_t header[] = {id, (uint32_t)length};
    memcpy(target, header, sizeof header);
    for (size_t i = MIN_TEST_MESSAGE; i < length; i++) {
        ((uint8_t *)target)[i] = byte_at(id, i);
    }
}

uint32_t read_message(const void *data, size_t length) {
    uint32_t header[2];
    if (length < sizeof header) {
        return TORN;
    }
    memcpy(header, data, sizeof header);
    for (size_t i = MIN_TEST_MESSAGE; i < length; i++) {
        if (((const uint8_t *)data)[i] != byte_at(header[0], i)) {
            return TORN;
        }
    }
    return header[1] == length ? header[0] : TORN;
}
