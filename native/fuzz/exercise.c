#include "exercise.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fifo/fifo.h"
#include "guarded_file.h"
#include "tandem/ring.h"

enum {
    CALLS = 8,
    LONGEST_MESSAGE = MAX_FILE_BYTES / 2,
    MORE_THAN_ANY_SPECIMEN_HOLDS = 20000
};

static const tandem_queue_options EXISTING = {.flags = TANDEM_MUST_EXIST};
static const size_t LENGTHS[] = {0, 100, 1500, 5000};
static char payload[LONGEST_MESSAGE];
static bool must_succeed;

/* Not CHECK: libFuzzer saves the input on an abort, and not on _exit. */
static void require(bool condition, const char *complaint) {
    if (!condition) {
        (void)fprintf(stderr, "%s\n", complaint);
        abort();
    }
}

static bool succeeded(tandem_status status) {
    require(!must_succeed || status != TANDEM_BAD_FILE, "an intact file was called corrupt");
    return status == TANDEM_OK;
}

/* Reads every byte, so that a length or an address beyond the file is noticed. */
static bool accept_some(void *remaining, const void *data, size_t length) {
    require(length <= sizeof payload, "a message is longer than its queue");
    memcpy(payload, data, length);
    return (*(size_t *)remaining)-- > 0;
}

static void require_an_end(size_t acknowledged) {
    require(acknowledged < MORE_THAN_ANY_SPECIMEN_HOLDS, "the messages never end");
}

/* Buffers are on the heap and of the exact size, where AddressSanitizer knows their bounds. */
static void poll_into(tandem_fifo *fifo, tandem_ring *ring, size_t size) {
    char *buffer = malloc(size + 1);
    size_t length;
    if (succeeded(fifo != NULL ? tandem_fifo_poll(fifo, buffer + 1, size, &length, 0)
                               : tandem_ring_poll(ring, buffer + 1, size, &length, 0))) {
        require(length <= size, "a polled message is longer than its buffer");
    }
    free(buffer);
}

static void receive_as_java_does(tandem_fifo *fifo, uint32_t acknowledged) {
    char *buffer = malloc(MAX_BATCH_BYTES);
    batch taken;
    size_t first_length;
    if (succeeded(fifo_take_copies(fifo, 4, buffer, MAX_BATCH_BYTES, &taken, &first_length))) {
        taken.journal_slot->acknowledged = acknowledged < taken.count ? acknowledged : taken.count;
        succeeded(fifo_release(fifo, taken.journal_slot));
    }
    free(buffer);
}

static void call_fifo(tandem_fifo *fifo, uint32_t call) {
    size_t variant = call % 4;
    size_t length = LENGTHS[variant];
    const tandem_message messages[] = {{payload, 40}, {payload, length}, {payload, 8}};
    size_t count;
    uint64_t discarded;
    if (call < 4) {
        poll_into(fifo, NULL, length);
    } else if (call < 7) {
        succeeded(tandem_fifo_drain(fifo, accept_some, &variant, 5, &count, 0));
    } else if (call == 7) {
        succeeded(tandem_fifo_clear(fifo, &discarded));
    } else if (call < 12) {
        succeeded(tandem_fifo_offer(fifo, payload, length, 0));
    } else if (call == 12) {
        receive_as_java_does(fifo, 2);
    } else if (call == 13) {
        succeeded(tandem_fifo_offer_first(fifo, payload, length, 0));
    } else {
        succeeded(tandem_fifo_offer_batch(fifo, messages, 3, &count, 0));
    }
}

static void exercise_fifo(uint32_t calls) {
    tandem_fifo *fifo;
    tandem_error error;
    if (!succeeded(tandem_fifo_open(QUEUE, &EXISTING, &fifo, &error))) {
        return;
    }
    for (int i = 0; i < CALLS; i++, calls /= 16) {
        call_fifo(fifo, calls % 16);
    }
    size_t acknowledged;
    succeeded(tandem_fifo_drain(fifo, accept_some, &(size_t){SIZE_MAX},
                                MORE_THAN_ANY_SPECIMEN_HOLDS, &acknowledged, 0));
    require_an_end(acknowledged);
    tandem_fifo_close(fifo);
}

static void call_ring(tandem_ring *sender, tandem_ring *receiver, uint32_t call) {
    size_t variant = call % 4;
    size_t length = tandem_ring_max_message_length(sender) * variant / 3;
    size_t acknowledged;
    if (call < 4) {
        poll_into(NULL, receiver, length);
    } else if (call < 8) {
        succeeded(tandem_ring_drain(receiver, accept_some, &variant, 5, &acknowledged, 0));
    } else if (length <= sizeof payload) {
        succeeded(tandem_ring_offer(sender, payload, length, 0));
    }
}

static void exercise_ring(uint32_t calls) {
    tandem_ring *sender = NULL;
    tandem_ring *receiver = NULL;
    tandem_error error;
    if (succeeded(tandem_ring_open(QUEUE, TANDEM_SENDER, &EXISTING, &sender, &error)) &&
        succeeded(tandem_ring_open(QUEUE, TANDEM_RECEIVER, &EXISTING, &receiver, &error))) {
        for (int i = 0; i < CALLS; i++, calls /= 16) {
            call_ring(sender, receiver, calls % 16);
        }
        size_t acknowledged;
        succeeded(tandem_ring_drain(receiver, accept_some, &(size_t){SIZE_MAX},
                                    MORE_THAN_ANY_SPECIMEN_HOLDS, &acknowledged, 0));
        require_an_end(acknowledged);
    }
    tandem_ring_close(sender);
    tandem_ring_close(receiver);
}

typedef enum actor {
    SENDER,
    MEMBER_A,
    CONTENDER_A,
    MEMBER_B,
    WATCHER,
    EARLY_WATCHER,
    SPARE_SENDERS,
    ACTORS = SPARE_SENDERS + CALLS
} actor;

static tandem_topic *actors[ACTORS];

/* Opens an actor's handle when it is first needed, since opening repairs the file. Returns NULL if
 * that fails. */
static tandem_topic *handle_of(actor a) {
    tandem_topic **topic = &actors[a];
    tandem_error error;
    if (*topic != NULL) {
        return *topic;
    }
    if (a == SENDER || a >= SPARE_SENDERS) {
        succeeded(tandem_topic_open_sender(QUEUE, &EXISTING, topic, &error));
    } else if (a == WATCHER) {
        succeeded(tandem_topic_open_watcher(QUEUE, &EXISTING, topic, &error));
    } else if (a != EARLY_WATCHER) {
        const char *group = a == MEMBER_B ? "b" : "a";
        succeeded(tandem_topic_open_receiver(QUEUE, group, NULL, topic, &error));
    }
    return *topic;
}

static void close_actor(actor a) {
    tandem_topic_close(actors[a]);
    actors[a] = NULL;
}

static void send_thirds(tandem_topic *sender, size_t thirds, bool is_in_place) {
    if (sender == NULL) {
        return;
    }
    size_t longest = tandem_topic_max_message_length(sender);
    size_t length = longest * thirds / 3;
    void *data;
    tandem_status status = is_in_place ? tandem_topic_claim(sender, length, &data, 0)
                                       : tandem_topic_offer(sender, payload, length, 0);
    if (succeeded(status) && is_in_place) {
        memset(data, 0xff, length);
        succeeded(tandem_topic_commit(sender, length / 2));
    } else if (status == TANDEM_FULL) {
        tandem_queue_stats stats = {0};
        succeeded(tandem_topic_stat(sender, &stats));
        require(stats.bytes > 0, "a sender would wait for ever, with nothing in its way");
    }
}

static void poll_topic(tandem_topic *receiver, size_t size) {
    char *buffer = malloc(size + 1);
    size_t length;
    if (receiver != NULL && succeeded(tandem_topic_poll(receiver, buffer + 1, size, &length, 0))) {
        require(length <= size, "a polled message is longer than its buffer");
    }
    free(buffer);
}

static void drain_topic(tandem_topic *receiver, size_t accepted, size_t limit) {
    size_t acknowledged = 0;
    if (receiver != NULL) {
        succeeded(tandem_topic_drain(receiver, accept_some, &accepted, limit, &acknowledged, 0));
        tandem_topic_missed(receiver);
    }
    require_an_end(acknowledged);
}

static void see_sender(void *context, const tandem_sender_stats *sender) {
    (void)context;
    require(sender->messages <= sender->sent, "more is waiting than was sent");
}

static void see_group(void *context, const tandem_group_stats *group) {
    (void)context;
    require(strlen(group->name) <= 255, "a group's name has no end");
}

static void call_topic(uint32_t call, int step) {
    tandem_error error;
    uint64_t discarded;
    if (call < 2) {
        poll_topic(handle_of(call == 0 ? MEMBER_A : EARLY_WATCHER), step % 2 ? 8 : 16384);
    } else if (call < 7) {
        drain_topic(handle_of(MEMBER_A + call - 2), (size_t)step % 4, 3);
    } else if (call == 7) {
        succeeded(tandem_queue_clear(QUEUE, 0, &discarded, &error));
    } else if (call < 12) {
        send_thirds(handle_of(SENDER), call % 4, step % 2);
    } else if (call == 12) {
        send_thirds(handle_of(SPARE_SENDERS + step), 1, false);
    } else if (call < 15) {
        close_actor(call == 13 ? MEMBER_A : MEMBER_B);
        succeeded(tandem_topic_remove_group(QUEUE, call == 13 ? "a" : "b", 0, &error));
    } else {
        succeeded(tandem_topic_inspect(QUEUE, 0, see_sender, see_group, NULL, &error));
    }
}

static void exercise_topic(uint32_t calls, tandem_topic *early_watcher) {
    actors[EARLY_WATCHER] = early_watcher;
    for (int i = 0; i < CALLS; i++, calls /= 16) {
        call_topic(calls % 16, i);
    }
    for (actor a = MEMBER_A; a <= EARLY_WATCHER; a++) {
        drain_topic(a == MEMBER_A ? handle_of(a) : actors[a], SIZE_MAX,
                    MORE_THAN_ANY_SPECIMEN_HOLDS);
    }
    actors[EARLY_WATCHER] = NULL;
    for (actor a = SENDER; a < ACTORS; a++) {
        close_actor(a);
    }
}

static bool count_copy(void *count, const void *data, size_t length) {
    require_an_end(++*(size_t *)count);
    return accept_some(&(size_t){1}, data, length);
}

static void see_holder(void *context, const tandem_holder_stats *holder) {
    (void)context;
    require(holder->messages > 0, "a holder holds nothing");
    require(strlen(holder->group) <= 255, "a group's name has no end");
}

/* The check comes last, since it repairs state that the other calls must read unrepaired. */
static void inspect_by_name(tandem_queue_kind kind) {
    tandem_error error;
    tandem_queue_stats stats = {0};
    size_t copies = 0;
    succeeded(tandem_queue_stat(QUEUE, 0, &stats, &error));
    succeeded(tandem_queue_holders(QUEUE, 0, see_holder, NULL, &error));
    succeeded(tandem_queue_peek(QUEUE, 0, count_copy, &copies, SIZE_MAX, &error));
    require(!must_succeed || kind == TANDEM_TOPIC || copies == stats.messages,
            "a peek and the statistics disagree");
    succeeded(tandem_queue_check(QUEUE, 0, &error));
}

void exercise(tandem_queue_kind kind, uint32_t calls, bool is_intact, tandem_topic *early_watcher) {
    must_succeed = is_intact;
    inspect_by_name(kind);
    if (kind == TANDEM_TOPIC) {
        exercise_topic(calls, early_watcher);
    } else {
        (kind == TANDEM_RING ? exercise_ring : exercise_fifo)(calls);
    }
    inspect_by_name(kind);
}
