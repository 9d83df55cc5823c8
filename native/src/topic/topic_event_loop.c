/* How an event loop learns that a topic has messages for a group's member, or for a watcher. */
#include "tandem/event_loop.h"
#include "topic/topic.h"

/* Only the receiver's own thread can take over from a dead one. Unless its next receive ran a
 * liveness check, the event loop would spin until one was due. */
static bool member_is_ready(tandem_topic *topic) {
    cpu_fence(SEQ_CST); /* as in group_has_messages */
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        ring_outlook outlook = outlook_of(topic, ring);
        uint64_t owner = cpu_load64(lock_of(topic, own_entry(topic), ring), RELAXED);
        if (outlook == RING_LOCKED && !has_receiver(topic, (uint32_t)(owner - 1) % MAX_SLOTS)) {
            cpu_store32(&topic->member.is_liveness_check_due, 1, RELAXED);
            return true;
        }
        if (outlook == RING_READY) {
            return true;
        }
    }
    return false;
}

static uint32_t messages_sent(const tandem_topic *topic) {
    uint32_t sent = 0;
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        sent += reads_ring(topic, ring) ? messages_in(tail_at(topic, ring)) : 0;
    }
    return sent;
}

bool topic_is_ready(queue *q, uint32_t progress) {
    tandem_topic *topic = (tandem_topic *)q;
    return topic->role == TOPIC_MEMBER ? member_is_ready(topic) : messages_sent(topic) != progress;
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
