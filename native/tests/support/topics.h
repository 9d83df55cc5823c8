/* Short ways to use one topic, named TOPIC, which fail the test if anything is amiss. */
#ifndef TANDEM_TEST_TOPICS_H
#define TANDEM_TEST_TOPICS_H

#include "support/queues.h"
#include "tandem/topic.h"

#define TOPIC "t"

/* In place of the CPU that last notified an event count. */
#define NO_CPU (UINT32_MAX - 1)

/* A SMALL ring holds exactly LAP messages of the USUAL length. */
enum {
    SMALL = 512,
    USUAL = 24,
    USUAL_RECORD = 32,
    LAP = SMALL / USUAL_RECORD
};

static inline void need_topics(void) {
    if (!tandem_cpu_has(TANDEM_CPU_ATOMIC64)) {
        not_applicable("a topic needs 64-bit atomics");
    }
}

static inline tandem_topic *open_sender(uint64_t capacity, uint32_t flags) {
    need_topics();
    tandem_topic *topic = NULL;
    tandem_error error;
    tandem_queue_options options = {capacity, 0, flags};
    check_explained(tandem_topic_open_sender(TOPIC, &options, &topic, &error), &error);
    return topic;
}

/* These three create a SMALL topic if there is none. */

static inline tandem_topic *open_member_with(const char *group, uint32_t flags) {
    need_topics();
    tandem_topic *topic = NULL;
    tandem_error error;
    tandem_queue_options options = {SMALL, 0, flags};
    check_explained(tandem_topic_open_receiver(TOPIC, group, &options, &topic, &error), &error);
    return topic;
}

static inline tandem_topic *open_member(const char *group) {
    return open_member_with(group, 0);
}

static inline tandem_topic *open_watcher(void) {
    need_topics();
    tandem_topic *topic = NULL;
    tandem_error error;
    tandem_queue_options options = {SMALL, 0, 0};
    check_explained(tandem_topic_open_watcher(TOPIC, &options, &topic, &error), &error);
    return topic;
}

static inline tandem_topic *part_of(tandem_topic *sender, uint32_t partition) {
    tandem_topic *part = NULL;
    tandem_error error;
    check_explained(tandem_topic_for_partition(sender, partition, &part, &error), &error);
    return part;
}

static inline void close_each(tandem_topic *const *topics, size_t count) {
    for (size_t i = 0; i < count; i++) {
        tandem_topic_close(topics[i]);
    }
}

#define close_all(...)                                                                             \
    close_each((tandem_topic *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))

static inline void drop_group(const char *group) {
    tandem_error error;
    check_explained(tandem_topic_remove_group(TOPIC, group, 0, &error), &error);
}

static inline tandem_status topic_offer_id(tandem_topic *sender, uint32_t id, size_t length,
                                           int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    write_message(message, id, length);
    return tandem_topic_offer(sender, message, length, timeout_ns);
}

static inline uint32_t topic_poll_id(tandem_topic *receiver, int64_t timeout_ns) {
    char message[LONGEST_TEST_MESSAGE];
    size_t length = 0;
    tandem_status status =
        tandem_topic_poll(receiver, message, sizeof message, &length, timeout_ns);
    return id_polled(status, message, length);
}

static inline void send_ids(tandem_topic *sender, uint32_t first, uint32_t end) {
    for (uint32_t id = first; id < end; id++) {
        CHECK_OK(topic_offer_id(sender, id, USUAL, TANDEM_NO_WAIT));
    }
}

/* Sends until a SMALL ring is full, and returns the id that did not fit. */
static inline uint32_t fill(tandem_topic *sender, uint32_t first) {
    uint32_t id = first;
    tandem_status status;
    while ((status = topic_offer_id(sender, id, USUAL, TANDEM_NO_WAIT)) == TANDEM_OK) {
        CHECK(id++ < first + LAP);
    }
    CHECK_EQ(status, TANDEM_FULL);
    return id;
}

/* Drains all that waits, which must be consecutive ids, and returns the id after them. */
static inline uint32_t drain_from(tandem_topic *receiver, uint32_t first) {
    sequence s = {first, NO_ID};
    size_t acknowledged;
    tandem_status status;
    while ((status = tandem_topic_drain(receiver, expect_next, &s, SIZE_MAX, &acknowledged, 0)) ==
           TANDEM_OK) {
    }
    CHECK_EQ(status, TANDEM_EMPTY);
    return s.next;
}

/* Takes a batch of up to `limit` from `first`, and refuses one of its messages. */
static inline void refuse(tandem_topic *receiver, uint32_t first, uint32_t refused, size_t limit) {
    size_t acknowledged;
    CHECK_EQ(tandem_topic_drain(receiver, expect_next, &(sequence){first, refused}, limit,
                                &acknowledged, 0),
             TANDEM_REJECTED);
    CHECK_EQ(acknowledged, refused - first);
}

#endif
