/* Who is woken in a topic. Each ring has a bell for its sender, each group one for its receivers,
 * and the watchers share one. So a message wakes one receiver of each group, and freed room only
 * the sender that can use it. */
#include "topic/topic.h"

static bool group_has_messages(queue *q) {
    const tandem_topic *topic = (const tandem_topic *)q;
    cpu_fence(SEQ_CST); /* the tails are read after the answer, for PASSED_ON */
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        if (cursor_at(topic, entry_in(topic->member.ticket), ring) != tail_at(topic, ring)) {
            return true;
        }
    }
    return false;
}

void choose_bell(tandem_topic *topic) {
    queue *q = &topic->queue;
    if (topic->role == TOPIC_SENDER) {
        q->bells[ROOM_BELL] = &topic->file->rings[topic->sender.ring].room_bell;
    } else if (topic->role == TOPIC_MEMBER) {
        q->bells[MESSAGES_BELL] = &topic->file->group_bells[entry_in(topic->member.ticket)];
        q->gate = bell_in_head(q, MESSAGES_BELL);
        q->has_messages = group_has_messages;
    } else {
        q->bells[MESSAGES_BELL] = &topic->file->watchers_bell;
        q->gate = bell_in_head(q, MESSAGES_BELL);
    }
}

void wake_receivers(const tandem_topic *topic, bool is_many) {
    cpu_fence(SEQ_CST); /* the tail was only released, and must be out before a summons is read */
    uint32_t *gate = &bell_in_head(&topic->queue, MESSAGES_BELL)->word;
    uint32_t seen = cpu_load32(gate, SEQ_CST);
    bell_wake_all(&topic->file->watchers_bell);
    bool is_any_armed = false;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        bell *b = &topic->file->group_bells[entry];
        if (is_armed(b)) {
            bell_wake_one(b, is_many);
            is_any_armed = is_any_armed || is_armed(b);
        }
    }
    TEST_POINT("topic.bells_rung");
    if (!is_any_armed) {
        cpu_cas32(gate, &seen, seen & ~(uint32_t)BELL_ARMED, SEQ_CST); /* GATED */
    }
}

void wake_senders(const tandem_topic *topic) {
    for (uint32_t ring = 0, rings = rings_used(topic); ring < rings; ring++) {
        bell_wake_all(&topic->file->rings[ring].room_bell);
    }
}
