/* The C side of Java's tests. Java's Peer takes the same arguments, and Ledger explains the ledger.
 *
 *   peer layout
 *   peer send|receive fifo|ring QUEUE LEDGER NUMBER COUNT
 */
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "fifo/fast_path.h"
#include "ring/ring.h"
#include "support/messages.h"
#include "support/peer_program.h"
#include "tandem/atomic.h"
#include "topic/format.h"

enum {
    SENDERS = 2,
    RECEIVERS = 2,
    LONGEST = 3000,
    BATCH = 3,
    DRAIN_LIMIT = 16,
    ACKNOWLEDGED = 1 << 16
};

typedef struct ledger {
    uint32_t resting;
    uint32_t late;
    uint32_t ids_issued[SENDERS];
    uint32_t in_hand[RECEIVERS]; /* one more than the id, or 0 between drains */
    uint32_t highest_ids[RECEIVERS][SENDERS];
    uint32_t unused[6];
    uint32_t entries[];
} ledger;

typedef struct peer {
    tandem_fifo *fifo;
    tandem_ring *ring;
    ledger *ledger;
    uint32_t max_ids;
    uint32_t number;
} peer;

static void print_layout(void) {
    printf("TAIL=%zu\nSENT_BY_LAST_WRAP=%zu\nRELEASED=%zu\nACKNOWLEDGED=%zu\nRECORDS=%d\n",
           offsetof(ring_file, tail), offsetof(ring_file, sent_by_last_wrap),
           offsetof(ring_file, released), offsetof(ring_file, acknowledged), RECORDS_OFFSET);
    printf("SENT=%u\nHEADER_BYTES=%d\nWRAP=%u\nWAITER_REGISTERED=%d\n", SENT, HEADER_BYTES, WRAP,
           WAITER_REGISTERED);
    printf("RESERVER=%zu\nHOLDER_AFTER_COUNTER=%zu\n", offsetof(fifo_file, precedence.since),
           offsetof(journal_slot, holder) - offsetof(journal_slot, acknowledged));
    printf("IN_HAND_AFTER_COUNTER=%zu\n",
           offsetof(journal_slot, in_hand) - offsetof(journal_slot, acknowledged));
    printf("MESSAGES_EVENT=%zu\nROOM_EVENT=%zu\n",
           offsetof(file_head, event_counts[MESSAGES_EVENT]),
           offsetof(file_head, event_counts[ROOM_EVENT]));
    printf("JOURNAL_BYTES=%zu\nMAX_BATCH_BYTES=%d\nCOPY_HEADER_BYTES=%d\n", sizeof(fifo_file),
           MAX_BATCH_BYTES, COPY_HEADER_BYTES);
    printf("FAST_PATH_BYTES=%d\n", FAST_PATH_BYTES);
}

static void print_topic_layout(void) {
    printf("RINGS_USED=%zu\nWATCHERS_EVENT_COUNT=%zu\nFIRST_RING=%d\n",
           offsetof(topic_file, counters.rings), offsetof(topic_file, watchers_event_count),
           FIRST_RING_OFFSET);
    printf("REACH=%zu\nSENT_BY_CHECKPOINT=%zu\nROOM_EVENT_COUNT=%zu\nBARRIERS=%zu\nIN_HAND=%zu\n",
           offsetof(ring_state, reach), offsetof(ring_state, sent_by_checkpoint),
           offsetof(ring_state, room_event_count), offsetof(ring_state, barriers),
           offsetof(slot, in_hand));
    printf("FAILURES=%zu\nBARRIERS_PASSED=%zu\nDISCARD_TO=%zu\n",
           offsetof(delivery_state, failures), offsetof(delivery_state, barriers_passed),
           offsetof(delivery_state, discard_to));
    printf("UNRECORDED=%d\nRECORDED=%d\nTOGETHER=%d\nPOLLED=%d\n", UNRECORDED, RECORDED, TOGETHER,
           POLLED);
    printf("MAX_RINGS=%d\nMAX_PARTITIONS=%d\nMAX_BATCH=%d\nMAX_RELAY_BATCH=%d\n", MAX_RINGS,
           TANDEM_MAX_PARTITIONS, MAX_BATCH, MAX_RELAY_BATCH);
    printf("TAIL_2=%zu\nBATCH_2=%zu\nEVENT_COUNT_2=%zu\nCURSOR_3_2=%zu\nOWNER_3_2=%zu\n",
           offsetof(topic_file, rings[2].tail), offsetof(topic_file, slots[2].batch),
           offsetof(topic_file, group_event_counts[2]), offsetof(topic_file, cursors[3][2]),
           offsetof(topic_file, deliveries[3][2].owner));
    printf("A_BATCH=%" PRIu64 "\n", batch_word(TOGETHER, 300, (uint32_t)-8));
}

static size_t length_of_id(uint32_t id) {
    return id % 97 == 0 ? LONGEST : MIN_TEST_MESSAGE + id / SENDERS % 120;
}

static size_t send_some(peer *p, size_t limit) {
    static char bytes[BATCH][LONGEST];
    tandem_message batch[BATCH];
    while (tandem_atomic_load32(&p->ledger->resting, TANDEM_RELAXED)) {
        usleep(1000);
    }
    bool in_batch = p->fifo != NULL && limit >= BATCH && limit % 5 == 0;
    uint32_t count = in_batch ? BATCH : 1;
    uint32_t first =
        tandem_atomic_fetch_add32(&p->ledger->ids_issued[p->number], count, TANDEM_SEQ_CST);
    uint32_t ids[BATCH];
    for (uint32_t i = 0; i < count; i++) {
        ids[i] = (first + i) * SENDERS + p->number;
        require(ids[i] < p->max_ids, "the ledger is full");
        batch[i] = (tandem_message){bytes[i], length_of_id(ids[i])};
        write_message(bytes[i], ids[i], batch[i].length);
    }
    size_t sent;
    tandem_status status =
        p->fifo != NULL ? tandem_fifo_offer_batch(p->fifo, batch, count, &sent, TANDEM_FOREVER)
                        : tandem_ring_offer(p->ring, bytes[0], batch[0].length, TANDEM_FOREVER);
    require(status == TANDEM_OK, tandem_status_text(status));
    for (uint32_t i = 0; i < count; i++) {
        tandem_atomic_fetch_add32(&p->ledger->entries[ids[i]], ACKNOWLEDGED, TANDEM_SEQ_CST);
    }
    return count;
}

static bool note_delivery(void *context, const void *data, size_t length) {
    peer *p = context;
    uint32_t id = issued_id_of(data, length, p->ledger->ids_issued, SENDERS);
    /* First, so that no kill finds it unset. */
    tandem_atomic_store32(&p->ledger->in_hand[p->number], id + 1, TANDEM_SEQ_CST);
    tandem_atomic_fetch_add32(&p->ledger->entries[id], 1, TANDEM_SEQ_CST);
    uint32_t *highest = &p->ledger->highest_ids[p->number][id % SENDERS];
    if (id < tandem_atomic_load32(highest, TANDEM_SEQ_CST)) {
        tandem_atomic_fetch_add32(&p->ledger->late, 1, TANDEM_SEQ_CST);
    } else {
        tandem_atomic_store32(highest, id, TANDEM_SEQ_CST);
    }
    return true;
}

static size_t receive_some(peer *p, size_t limit) {
    limit = limit < DRAIN_LIMIT ? limit : DRAIN_LIMIT;
    size_t acknowledged;
    tandem_status status =
        p->fifo != NULL
            ? tandem_fifo_drain(p->fifo, note_delivery, p, limit, &acknowledged, TANDEM_FOREVER)
            : tandem_ring_drain(p->ring, note_delivery, p, limit, &acknowledged, TANDEM_FOREVER);
    require(status == TANDEM_OK, tandem_status_text(status));
    tandem_atomic_store32(&p->ledger->in_hand[p->number], 0, TANDEM_SEQ_CST);
    return acknowledged;
}

int main(int argc, char **argv) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (argc == 2 && strcmp(argv[1], "layout") == 0) {
        print_layout();
        print_topic_layout();
        return EXIT_SUCCESS;
    }
    require(argc == 7, "it takes six arguments");
    bool sends = strcmp(argv[1], "send") == 0;
    peer p = {.number = (uint32_t)strtoul(argv[5], NULL, 10)};
    tandem_queue_options options = {.flags = TANDEM_PATH | TANDEM_MUST_EXIST};
    tandem_error error;
    tandem_status status = strcmp(argv[2], "fifo") == 0
                               ? tandem_fifo_open(argv[3], &options, &p.fifo, &error)
                               : tandem_ring_open(argv[3], sends ? TANDEM_SENDER : TANDEM_RECEIVER,
                                                  &options, &p.ring, &error);
    require(status == TANDEM_OK, error.message);
    p.ledger = map_ledger(argv[4], sizeof(ledger), &p.max_ids);
    puts("ready");
    (void)fflush(stdout);
    for (size_t left = strtoul(argv[6], NULL, 10); left > 0;) {
        left -= sends ? send_some(&p, left) : receive_some(&p, left);
    }
    tandem_fifo_close(p.fifo);
    tandem_ring_close(p.ring);
    return EXIT_SUCCESS;
}
