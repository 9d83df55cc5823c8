/* Who is woken in a topic. Each ring has an event count for its sender, each group one for its
 * receivers, and the watchers share one. So a message wakes one receiver of each group, and freed
 * room only the sender that can use it. */
#include "topic/topic.h"

static bool group_has_messages(queue *q) {
    tandem_topic *topic = (tandem_topic *)q;
    /* The tails must be read after the pending wake-up is consumed, for PASSED_ON. */
    cpu_fence(SEQ_CST);
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        if (outlook_of(topic, ring) == RING_READY) {
            return true;
        }
    }
    return false;
}

/* A receiver that skips partitions cannot act on every wake-up of its group's, so it sleeps with
 * the watchers, who are all woken. */
void choose_event_count(tandem_topic *topic) {
    queue *q = &topic->queue;
    if (topic->role == TOPIC_SENDER) {
        q->event_counts[ROOM_EVENT] = &topic->file->rings[topic->sender.ring].room_event_count;
    } else if (topic->role == TOPIC_MEMBER && topic->skipped_partitions == 0) {
        q->event_counts[MESSAGES_EVENT] = &topic->file->group_event_counts[own_entry(topic)];
        q->waiters_flag = event_count_in_head(q, MESSAGES_EVENT);
        q->has_messages = group_has_messages;
    } else {
        q->event_counts[MESSAGES_EVENT] = &topic->file->watchers_event_count;
        q->waiters_flag = event_count_in_head(q, MESSAGES_EVENT);
    }
}

void wake_contenders(tandem_topic *topic) {
    event_count *group = &topic->file->group_event_counts[own_entry(topic)];
    event_count *watchers = &topic->file->watchers_event_count;
    bool may_skip = topic->partitions > 1 && has_waiters_after_store(watchers);
    if (UNLIKELY(may_skip || has_waiters_after_store(group)) && group_has_messages(&topic->queue)) {
        if (has_waiters(group)) {
            event_count_notify_one(group, true);
        }
        if (may_skip) {
            event_count_notify_all(watchers);
        }
    }
}

void wake_receivers(const tandem_topic *topic, bool is_many) {
    /* The tail's store was only a release, and must be visible before a pending wake-up is read. */
    cpu_fence(SEQ_CST);
    uint32_t *waiters_flag = &event_count_in_head(&topic->queue, MESSAGES_EVENT)->word;
    uint32_t seen = cpu_load32(waiters_flag, SEQ_CST);
    event_count_notify_all(&topic->file->watchers_event_count);
    bool has_any_waiters = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        event_count *b = &topic->file->group_event_counts[entry];
        if (has_waiters(b)) {
            event_count_notify_one(b, is_many);
            has_any_waiters = has_any_waiters || has_waiters(b);
        }
    }
    TEST_POINT("topic.notifications");
    if (!has_any_waiters) {
        cpu_cas32(waiters_flag, &seen, seen & ~(uint32_t)WAITER_REGISTERED, SEQ_CST); /* FLAGGED */
    }
}

void wake_senders(const tandem_topic *topic) {
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        event_count_notify_all(&topic->file->rings[ring].room_event_count);
    }
}
