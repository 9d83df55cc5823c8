/* What the programs that Java's tests start as peers have in common. */
#ifndef TANDEM_TEST_PEER_PROGRAM_H
#define TANDEM_TEST_PEER_PROGRAM_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/messages.h"
#include "tandem/atomic.h"

static inline void require(bool condition, const char *what) {
    if (!condition) {
        (void)fprintf(stderr, "%s: %s\n", program_invocation_short_name, what);
        exit(EXIT_FAILURE);
    }
}

/* An id is its sender's number, plus `senders` for each id that was issued to it before. */
static inline uint32_t issued_id_of(const void *data, size_t length, const uint32_t *ids_issued,
                                    uint32_t senders) {
    uint32_t id = read_message(data, length);
    require(id != TORN, "a message was torn");
    require(id / senders < tandem_atomic_load32(&ids_issued[id % senders], TANDEM_SEQ_CST),
            "a message is whole, but the ledger never issued its id");
    return id;
}

/* A ledger is a head, and then 32 bits for each id. */
static inline void *map_ledger(const char *path, size_t head_bytes, uint32_t *max_ids) {
    int file = open(path, O_RDWR);
    require(file >= 0, "cannot open the ledger");
    size_t bytes = (size_t)lseek(file, 0, SEEK_END);
    void *ledger = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    require(ledger != MAP_FAILED, "cannot map the ledger");
    *max_ids = (uint32_t)((bytes - head_bytes) / sizeof(uint32_t));
    return ledger;
}

#endif
