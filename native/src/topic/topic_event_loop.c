/* How an event loop learns that a topic has messages for a group's member, or for a watcher. */
#include "tandem/event_loop.h"
#include "topic/topic.h"

/* The receiver's own slot counts too: it can keep a batch that it could not return. */
static bool has_orphan(const tandem_topic *topic) {
    for (uint32_t index = 0, slots = slots_used(topic); index < slots; index++) {
        const slot *s = &topic->file->slots[index];
        if (cpu_load64(&s->generation, ACQUIRE) == topic->member.generation &&
            cpu_load64(&s->hold, SEQ_CST) != 0 &&
            !liveness_is_locked_by_other(&topic->queue, SLOT_LOCKS + index)) {
            return true;
        }
    }
    return false;
}

/* Only the receiver's own thread can adopt an orphan. note_change makes its next receive run a
 * liveness check. Otherwise the event loop would spin until one was due. */
static bool member_is_ready(queue *q) {
    const tandem_topic *topic = (const tandem_topic *)q;
    if (q->has_messages(q)) {
        return true;
    }
    bool is_found = has_orphan(topic);
    if (is_found) {
        note_change(topic);
    }
    return is_found;
}

static uint32_t messages_sent(const tandem_topic *topic) {
    uint32_t sent = 0;
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        sent += messages_in(tail_at(topic, ring));
    }
    return sent;
}

bool topic_is_ready(queue *q, uint32_t progress) {
    const tandem_topic *topic = (const tandem_topic *)q;
    return topic->role == TOPIC_MEMBER ? member_is_ready(q) : messages_sent(topic) != progress;
}

uint32_t topic_messages_copied(const tandem_topic *topic) {
    uint32_t copied = 0;
    uint32_t rings = topic->role == TOPIC_WATCHER ? rings_used(topic) : 0;
    for (uint32_t ring = 0; ring < rings; ring++) {
        copied += (uint32_t)topic->watcher.positions[ring].messages;
    }
    return copied;
}

static uint32_t progress_of(const tandem_topic *topic) {
    return topic->role == TOPIC_WATCHER
               ? topic_messages_copied(topic) - topic->watcher.copy.messages
               : 0;
}

tandem_status tandem_topic_ready_fd(tandem_topic *topic, int *fd, tandem_error *error) {
    readiness_test is_ready = topic->role != TOPIC_SENDER ? topic_is_ready : NULL;
    return notifier_descriptor(&topic->notifier, &topic->queue, is_ready, progress_of(topic), fd,
                               error);
}

tandem_status tandem_topic_rearm(tandem_topic *topic) {
    return notifier_rearm(&topic->notifier, progress_of(topic));
}
