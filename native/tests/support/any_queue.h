/* A sender and a receiver on a queue of any kind, so that one test serves all. */
#ifndef TANDEM_TEST_ANY_QUEUE_H
#define TANDEM_TEST_ANY_QUEUE_H

#include <unistd.h>

#include "support/topics.h"

#define ANY_QUEUE "q"

/* Each side is a handle of the kind, or NULL. */
typedef struct any_queue {
    tandem_queue_kind kind;
    void *sender;
    void *receiver;
} any_queue;

/* Runs `body` for each kind that this CPU has, with no ANY_QUEUE left from the last. */
static inline void on_each_kind(void (*body)(tandem_queue_kind)) {
    need_topics();
    tandem_queue_kind first = tandem_cpu_has(TANDEM_CPU_ATOMIC128) ? TANDEM_FIFO : TANDEM_RING;
    for (tandem_queue_kind kind = first; kind <= TANDEM_TOPIC; kind++) {
        body(kind);
        unlink(path_of(ANY_QUEUE));
    }
}

static inline void *open_side(tandem_queue_kind kind, tandem_ring_role role, const char *name,
                              uint32_t flags) {
    tandem_queue_options options = {SMALL, 0, flags};
    tandem_error error;
    if (kind == TANDEM_FIFO) {
        tandem_fifo *fifo = NULL;
        check_explained(tandem_fifo_open(name, &options, &fifo, &error), &error);
        return fifo;
    }
    if (kind == TANDEM_RING) {
        tandem_ring *ring = NULL;
        check_explained(tandem_ring_open(name, role, &options, &ring, &error), &error);
        return ring;
    }
    tandem_topic *topic = NULL;
    check_explained(role == TANDEM_SENDER
                        ? tandem_topic_open_sender(name, &options, &topic, &error)
                        : tandem_topic_open_receiver(name, "g", &options, &topic, &error),
                    &error);
    return topic;
}

static inline void open_any_sender(any_queue *q, const char *name, uint32_t flags) {
    q->sender = open_side(q->kind, TANDEM_SENDER, name, flags);
}

static inline void open_any_receiver(any_queue *q, const char *name, uint32_t flags) {
    q->receiver = open_side(q->kind, TANDEM_RECEIVER, name, flags);
}

static inline any_queue open_any(tandem_queue_kind kind, const char *name, uint32_t flags) {
    any_queue q = {.kind = kind};
    open_any_sender(&q, name, flags);
    open_any_receiver(&q, name, flags);
    return q;
}

/* Calls the kind's own function of that name. */
#define CALL_ANY(q, function, ...)                                                                 \
    ((q)->kind == TANDEM_FIFO   ? tandem_fifo_##function(__VA_ARGS__)                              \
     : (q)->kind == TANDEM_RING ? tandem_ring_##function(__VA_ARGS__)                              \
                                : tandem_topic_##function(__VA_ARGS__))

static inline void send_to_any(const any_queue *q, uint32_t id) {
    char message[USUAL];
    write_message(message, id, sizeof message);
    CHECK_OK(CALL_ANY(q, offer, q->sender, message, sizeof message, TANDEM_NO_WAIT));
}

static inline size_t drain_any(const any_queue *q, tandem_handler handler, void *context,
                               int64_t timeout_ns) {
    size_t acknowledged;
    CHECK_OK(
        CALL_ANY(q, drain, q->receiver, handler, context, SIZE_MAX, &acknowledged, timeout_ns));
    return acknowledged;
}

static inline void shut_down_any(const any_queue *q) {
    if (q->sender != NULL) {
        CALL_ANY(q, shutdown, q->sender);
    }
    if (q->receiver != NULL) {
        CALL_ANY(q, shutdown, q->receiver);
    }
}

static inline void close_any(const any_queue *q) {
    CALL_ANY(q, close, q->sender);
    CALL_ANY(q, close, q->receiver);
}

#endif
