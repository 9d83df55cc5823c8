/* A group's failing messages: counting their deliveries, and moving them to the dead letters. */
#include "fifo/dead_letters.h"
#include "tandem/jobs.h"
#include "topic/topic.h"

/* Relaxed, like every word that only the slot's owner uses: the file lock orders its owners. */
static uint32_t deliveries_in(const uint64_t *word, uint64_t cursor) {
    uint64_t noted = cpu_load64(word, RELAXED);
    return (uint32_t)noted == messages_in(cursor) ? (uint32_t)(noted >> 32) : 0;
}

uint32_t failures_at(const tandem_topic *topic, uint64_t cursor) {
    uint32_t latest = deliveries_in(&own_slot(topic)->delivery_count, cursor);
    return latest != 0 ? latest : deliveries_in(&own_slot(topic)->suspect, cursor);
}

static void note_delivery_count(slot *s, uint64_t cursor, uint32_t deliveries) {
    cpu_store64(&s->delivery_count, (uint64_t)deliveries << 32 | messages_in(cursor), RELAXED);
    compiler_barrier(); /* TRIED */
}

void count_delivery(tandem_topic *topic, uint64_t cursor) {
    topic->member.failures = failures_at(topic, cursor);
    note_delivery_count(own_slot(topic), cursor, attempt_after(topic->member.failures));
}

void forget_delivery_counts(slot *s) {
    cpu_store64(&s->delivery_count, 0, RELAXED);
    cpu_store64(&s->suspect, 0, RELAXED);
    cpu_store64(&s->in_hand, 0, RELAXED);
}

void review_delivery_counts(tandem_topic *topic) {
    slot *s = own_slot(topic);
    uint64_t in_hand = cpu_load64(&s->in_hand, RELAXED);
    if (in_hand != 0) {
        note_delivery_count(s, in_hand, 1);
        cpu_store64(&s->in_hand, 0, RELAXED);
    }
    uint64_t hold = cpu_load64(&s->hold, RELAXED);
    uint64_t delivery_count = cpu_load64(&s->delivery_count, RELAXED);
    span held;
    if (messages_held(hold) == 0) {
        forget_delivery_counts(s);
    } else if (delivery_count != 0 && read_hold(topic, hold, &held) == TANDEM_OK) {
        uint32_t index = (uint32_t)delivery_count - messages_in(held.cursor);
        if (index > 0 && index < held.messages) {
            cpu_store64(&s->suspect, delivery_count, RELAXED);
        }
    }
}

tandem_status post_first_held(tandem_topic *topic) {
    span held;
    tandem_message message;
    if (read_hold(topic, cpu_load64(&own_slot(topic)->hold, RELAXED), &held) != TANDEM_OK ||
        read_record(held.records, &held.cursor, &message, RELAXED) != TANDEM_OK) {
        return TANDEM_BAD_FILE;
    }
    return post_dead_letter(&topic->queue, message);
}

uint32_t tandem_topic_attempt(const tandem_topic *topic) {
    return attempt_after(topic->role == TOPIC_MEMBER ? topic->member.failures : 0);
}

tandem_status tandem_topic_set_dead_letters(tandem_topic *topic, const char *name, uint32_t flags,
                                            uint32_t attempts, tandem_error *error) {
    if (topic->role != TOPIC_MEMBER) {
        task t = {"send dead letters to", name, error};
        return FAIL(&t, TANDEM_INVALID, "of a topic's handles, only a group's receiver has them");
    }
    return choose_dead_letters(&topic->queue, name, flags, attempts, error);
}
