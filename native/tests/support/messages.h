/* Messages that prove themselves whole: id:4 | length:4 | bytes that follow from both.
 * Java's TestMessages makes the same ones. */
#ifndef TANDEM_TEST_MESSAGES_H
#define TANDEM_TEST_MESSAGES_H

#include <stddef.h>
#include <stdint.h>

enum {
    MIN_TEST_MESSAGE = 8
};

#define TORN UINT32_MAX

void write_message(void *target, uint32_t id, size_t length);
/* The id, or TORN. */
uint32_t read_message(const void *data, size_t length);

#endif
