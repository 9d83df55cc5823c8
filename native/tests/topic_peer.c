/* The C counterpart of Java's TopicPeer, which explains the arguments. TopicLedger explains the
 * ledger. topic_peer SENDER|RECEIVER|WATCHER TOPIC LEDGER NUMBER COUNT */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "support/messages.h"
#include "support/peer_program.h"
#include "tandem/atomic.h"
#include "tandem/topic.h"

enum {
    SENDERS = 3,
    DRAIN_LIMIT = 16,
    LONGEST = 1000,
    BITS_PER_GROUP = 12,
    LATE = 1 << 6,
    ACKNOWLEDGED = 1 << 24,
    FOREVER = INT32_MAX,
    WATCHER_TIMEOUT_NS = 50000000
};

typedef struct ledger {
    uint32_t resting;
    uint32_t ids_issued[SENDERS];
    uint32_t highest[4][SENDERS];
    uint32_t entries[];
} ledger;

typedef struct peer {
    tandem_topic *topic;
    ledger *ledger;
    uint32_t max_ids;
    uint32_t number;
    uint64_t count;
    uint64_t done;
    uint32_t ids_passed[SENDERS]; /* one more than the highest from each sender */
} peer;

static void require_ok(tandem_status status) {
    require(status == TANDEM_OK, tandem_status_text(status));
}

static void send_one(peer *p) {
    while (tandem_atomic_load32(&p->ledger->resting, TANDEM_RELAXED)) {
        usleep(1000);
    }
    uint32_t serial =
        tandem_atomic_fetch_add32(&p->ledger->ids_issued[p->number], 1, TANDEM_SEQ_CST);
    uint32_t id = serial * SENDERS + p->number;
    require(id < p->max_ids, "the ledger is full");
    size_t length = serial % 97 == 0 ? LONGEST : MIN_TEST_MESSAGE + serial % 60;
    void *data;
    require_ok(tandem_topic_claim(p->topic, length, &data, TANDEM_FOREVER));
    write_message(data, id, length);
    require_ok(tandem_topic_commit(p->topic, length));
    tandem_atomic_fetch_add32(&p->ledger->entries[id], ACKNOWLEDGED, TANDEM_SEQ_CST);
    p->done++;
}

static uint32_t id_of(const peer *p, const void *data, size_t length) {
    return issued_id_of(data, length, p->ledger->ids_issued, SENDERS);
}

/* Counts a message, and returns whether it is its sender's latest so far. */
static bool advance(peer *p, uint32_t id) {
    p->done++;
    bool is_latest = id >= p->ids_passed[id % SENDERS];
    if (is_latest) {
        p->ids_passed[id % SENDERS] = id + 1;
    }
    return is_latest;
}

static bool note_delivery(void *context, const void *data, size_t length) {
    peer *p = context;
    uint32_t id = id_of(p, data, length);
    uint32_t shift = BITS_PER_GROUP * p->number;
    uint32_t *entry = &p->ledger->entries[id];
    uint32_t *highest = &p->ledger->highest[p->number][id % SENDERS];
    if ((tandem_atomic_fetch_add32(entry, 1 << shift, TANDEM_SEQ_CST) >> shift) % LATE == 0) {
        if (id < tandem_atomic_load32(highest, TANDEM_SEQ_CST)) {
            tandem_atomic_fetch_add32(entry, LATE << shift, TANDEM_SEQ_CST);
        }
        tandem_atomic_store32(highest, id, TANDEM_SEQ_CST);
    }
    p->done++;
    return true;
}

static bool check_copy(void *context, const void *data, size_t length) {
    peer *p = context;
    uint32_t id = id_of(p, data, length);
    require(p->count == FOREVER || id / SENDERS == p->done + tandem_topic_missed(p->topic),
            "a watcher miscounted what it missed");
    require(advance(p, id), "a watcher went back");
    return true;
}

static void receive_some(peer *p) {
    size_t acknowledged;
    require_ok(
        tandem_topic_drain(p->topic, note_delivery, p, DRAIN_LIMIT, &acknowledged, TANDEM_FOREVER));
}

/* The wait has a timeout, since the watcher may have missed the last messages. */
static void watch_some(peer *p) {
    size_t acknowledged;
    tandem_status status =
        tandem_topic_drain(p->topic, check_copy, p, DRAIN_LIMIT, &acknowledged, WATCHER_TIMEOUT_NS);
    require_ok(status == TANDEM_EMPTY ? TANDEM_OK : status);
}

int main(int argc, char **argv) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    require(argc == 6, "it takes five arguments");
    peer p = {.number = (uint32_t)strtoul(argv[4], NULL, 10), .count = strtoul(argv[5], NULL, 10)};
    p.ledger = map_ledger(argv[3], sizeof(ledger), &p.max_ids);
    tandem_queue_options options = {.flags = TANDEM_PATH | TANDEM_MUST_EXIST};
    tandem_error error;
    tandem_status status;
    void (*step)(peer *);
    if (strcmp(argv[1], "SENDER") == 0) {
        status = tandem_topic_open_sender(argv[2], &options, &p.topic, &error);
        step = send_one;
    } else if (strcmp(argv[1], "RECEIVER") == 0) {
        status = tandem_topic_open_receiver(argv[2], argv[4], &options, &p.topic, &error);
        step = receive_some;
    } else {
        status = tandem_topic_open_watcher(argv[2], &options, &p.topic, &error);
        step = watch_some;
    }
    require(status == TANDEM_OK, error.message);
    puts("ready");
    (void)fflush(stdout);
    while (p.done + tandem_topic_missed(p.topic) < p.count) {
        step(&p);
    }
    require(p.done + tandem_topic_missed(p.topic) == p.count, "there were too many messages");
    tandem_topic_close(p.topic);
    return EXIT_SUCCESS;
}
