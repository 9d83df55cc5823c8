/* Receivers' slots, and how a batch passes from one receiver to another.
 *
 * A hold never moves between slots, because a sender that reads them one by one could miss it.
 * Instead the receiver moves: it locks the orphan's slot, which makes it that slot's only writer
 * (ONE_WRITER), and releases its own. */
#include <errno.h>

#include "topic/topic.h"

#define LIVENESS_CHECK_PERIOD_NS (100 * NANOS_PER_MILLI)

static slot *slot_at(const tandem_topic *topic, uint32_t index) {
    return &topic->file->slots[index];
}

/* Relaxed, like every word that only the slot's owner uses: the file lock orders its owners. */
static void count_death(const tandem_topic *topic, slot *s) {
    if (cpu_exchange64(&s->attached, 0, RELAXED) != 0) {
        count_recovery(&topic->queue);
    }
}

static bool has_batch(const tandem_topic *topic, uint32_t index) {
    return messages_held(hold_in_force(topic, slot_at(topic, index))) > 0;
}

static bool has_group(const tandem_topic *topic, uint32_t index) {
    return is_in_force(topic, cpu_load64(&slot_at(topic, index)->generation, ACQUIRE));
}

typedef bool (*slot_test)(const tandem_topic *topic, uint32_t index);

/* Only the holder of a slot's allocation lock assigns a group to a slot that has none. So the
 * recheck under that lock stays valid, for LEFT_ALONE. */
static int lock_slot_unless(const tandem_topic *topic, uint32_t index, slot_test is_wanted) {
    const queue *q = &topic->queue;
    int refusal = is_wanted(topic, index) ? EAGAIN : 0;
    if (refusal == 0) {
        TEST_POINT("topic.slot_seen");
        refusal = liveness_try_lock(q, ALLOCATION_LOCKS + index);
    }
    if (refusal != 0) {
        return refusal;
    }
    refusal = is_wanted(topic, index) ? EAGAIN : liveness_try_lock(q, SLOT_LOCKS + index);
    if (refusal == 0) {
        TEST_POINT("topic.slot_locked");
        if (has_batch(topic, index)) {
            liveness_unlock(q, SLOT_LOCKS + index);
            refusal = EAGAIN;
        }
    }
    if (refusal != 0) {
        liveness_unlock(q, ALLOCATION_LOCKS + index);
    }
    return refusal;
}

static int lock_first_slot_unless(const tandem_topic *topic, slot_test is_wanted, uint32_t *found) {
    int refusal = EAGAIN;
    for (uint32_t index = 0; index < MAX_SLOTS && refusal == EAGAIN; index++) {
        refusal = lock_slot_unless(topic, index, is_wanted);
        *found = index;
    }
    return refusal;
}

/* Locks and empties a slot that has no group, or else one whose receiver died with no batch.
 * Returns EAGAIN if there is none. */
static int lock_free_slot(const tandem_topic *topic, uint32_t *found) {
    int refusal = lock_first_slot_unless(topic, has_group, found);
    if (refusal == EAGAIN) {
        refusal = lock_first_slot_unless(topic, has_batch, found);
    }
    if (refusal == 0) {
        count_death(topic, slot_at(topic, *found));
        cpu_store64(&slot_at(topic, *found)->hold, 0, SEQ_CST);
        forget_delivery_counts(slot_at(topic, *found));
        wake_senders(topic);
        raise_count(&topic->file->counters.slots, *found + 1);
    }
    return refusal;
}

tandem_status take_slot(tandem_topic *topic, const task *t) {
    int refusal = lock_free_slot(topic, &topic->member.slot);
    if (refusal == EAGAIN) {
        return FAIL(t, TANDEM_BUSY, "it has %d receivers open, which is the limit", MAX_SLOTS);
    }
    return refusal == 0 ? TANDEM_OK : FAIL_ERRNO(t, refusal, "locking it");
}

static void occupy(tandem_topic *topic, uint32_t index) {
    topic->member.slot = index;
    cpu_store64(&slot_at(topic, index)->attached, attachment_of(&topic->queue), RELAXED);
    /* Release, which pairs with the acquire in hold_in_force. */
    cpu_store64(&slot_at(topic, index)->generation, topic->member.generation, RELEASE);
    TEST_POINT("topic.slot_occupied");
}

/* Releases a slot, and returns whether it is now an orphan. */
static bool vacate(const tandem_topic *topic, uint32_t index) {
    slot *s = slot_at(topic, index);
    bool is_orphan = has_batch(topic, index);
    if (!is_orphan) {
        cpu_store64(&s->hold, 0, RELEASE);
        cpu_store64(&s->generation, 0, RELEASE);
    }
    cpu_store64(&s->attached, 0, RELAXED);
    liveness_unlock(&topic->queue, SLOT_LOCKS + index);
    liveness_unlock(&topic->queue, ALLOCATION_LOCKS + index);
    TEST_POINT("topic.slot_vacated");
    return is_orphan;
}

static void notify_group(const tandem_topic *topic) {
    note_change(topic);
    event_count_notify_all(&topic->file->group_event_counts[entry_in(topic->member.generation)]);
}

void leave_slot(tandem_topic *topic) {
    if (vacate(topic, topic->member.slot)) {
        notify_group(topic);
    }
}

/* If every slot is taken, the batch stays with this receiver until it drains again or closes. */
void return_batch(tandem_topic *topic) {
    uint32_t fresh;
    if (lock_free_slot(topic, &fresh) == 0) {
        vacate(topic, topic->member.slot);
        occupy(topic, fresh);
    }
    notify_group(topic);
}

tandem_status read_hold(tandem_topic *topic, uint64_t hold, span *held) {
    uint32_t ring = ring_held(hold);
    if (ring >= MAX_RINGS || hold % RECORD_ALIGNMENT != 0 || messages_held(hold) > MAX_HELD) {
        return TANDEM_BAD_FILE;
    }
    tandem_status status = records_of(topic, ring, &held->records);
    if (status == TANDEM_OK) {
        /* By HELD the header is intact, and it supplies the count that the hold has no room for. */
        uint64_t header = cpu_load64(record_at(held->records, hold), RELAXED);
        held->cursor = moved(0, messages_in(header), bytes_in(hold));
        held->messages = messages_held(hold);
    }
    return status;
}

/* Cuts a locked orphan down to what lies before the cursor, since the rest was never taken. Sets
 * `*behind` to how many messages it is behind the cursor, or to 0 if nothing is left of it. */
static tandem_status trim(tandem_topic *topic, slot *s, uint32_t *behind) {
    uint64_t hold = cpu_load64(&s->hold, ACQUIRE);
    *behind = 0;
    uint64_t trimmed = 0;
    if (messages_held(hold) > 0) {
        span held;
        tandem_status status = read_hold(topic, hold, &held);
        if (status != TANDEM_OK) {
            return status;
        }
        uint64_t cursor = cursor_at(topic, entry_in(topic->member.generation), ring_held(hold));
        if (!are_in_order(topic->capacity, held.cursor, cursor)) {
            return TANDEM_BAD_FILE;
        }
        *behind = messages_in(cursor) - messages_in(held.cursor);
        uint32_t taken = *behind < held.messages ? *behind : held.messages;
        trimmed = taken > 0 ? hold_of(ring_held(hold), held.cursor, taken) : 0;
    }
    cpu_store64(&s->hold, trimmed, SEQ_CST);
    TEST_POINT("topic.orphan_trimmed");
    wake_senders(topic);
    return TANDEM_OK;
}

static bool is_of_own_group(const tandem_topic *topic, uint32_t index) {
    return cpu_load64(&slot_at(topic, index)->generation, ACQUIRE) == topic->member.generation;
}

/* Locks a slot if it belongs to this group and has no live receiver. */
static bool lock_abandoned(const tandem_topic *topic, uint32_t index) {
    if (liveness_try_lock(&topic->queue, SLOT_LOCKS + index) != 0) {
        return false;
    }
    if (!is_of_own_group(topic, index)) {
        liveness_unlock(&topic->queue, SLOT_LOCKS + index);
        return false;
    }
    count_death(topic, slot_at(topic, index));
    return true;
}

/* Locks the orphan that is furthest behind, so that a sender's messages are redelivered in order.
 * Sets `*oldest` to MAX_SLOTS if there is none. */
static tandem_status find_orphan(tandem_topic *topic, uint32_t own, uint32_t *oldest) {
    tandem_status status = TANDEM_OK;
    uint32_t furthest = 0;
    *oldest = MAX_SLOTS;
    topic->member.has_contenders = false;
    for (uint32_t index = 0, slots = slots_used(topic); index < slots && status == TANDEM_OK;
         index++) {
        if (index == own || !is_of_own_group(topic, index)) {
            continue;
        }
        topic->member.has_contenders = true;
        if (cpu_load64(&slot_at(topic, index)->hold, RELAXED) != 0 &&
            lock_abandoned(topic, index)) {
            uint32_t behind;
            status = trim(topic, slot_at(topic, index), &behind);
            uint32_t loser = behind > furthest ? *oldest : index;
            *oldest = behind > furthest ? index : *oldest;
            furthest = behind > furthest ? behind : furthest;
            if (loser != MAX_SLOTS) {
                vacate(topic, loser);
            }
        }
    }
    return status;
}

/* Without this, a service that keeps crashing would use up the slots, and senders would have more
 * slots to read. */
static void free_abandoned_slots(const tandem_topic *topic) {
    for (uint32_t index = 0, slots = slots_used(topic); index < slots; index++) {
        if (index != topic->member.slot && is_of_own_group(topic, index) &&
            !has_batch(topic, index) && lock_abandoned(topic, index)) {
            vacate(topic, index);
        }
    }
}

bool assign_slot(tandem_topic *topic, bool has_slot) {
    uint32_t index = topic->member.slot;
    if (!has_slot) {
        find_orphan(topic, MAX_SLOTS, &index);
    }
    if (index != MAX_SLOTS) {
        occupy(topic, index);
        free_abandoned_slots(topic);
        note_change(topic); /* the group's other receivers now have a contender to watch */
        topic->member.must_check_liveness = true;
    }
    return index != MAX_SLOTS;
}

tandem_status liveness_check(tandem_topic *topic) {
    member_state *m = &topic->member;
    m->changes = cpu_load64(&topic->file->counters.changes, SEQ_CST);
    m->next_liveness_check_ns = coarse_now_ns() + LIVENESS_CHECK_PERIOD_NS;
    uint32_t orphan = MAX_SLOTS;
    tandem_status status =
        has_batch(topic, m->slot) ? TANDEM_OK : find_orphan(topic, m->slot, &orphan);
    if (orphan != MAX_SLOTS) {
        vacate(topic, m->slot);
        occupy(topic, orphan);
    }
    review_delivery_counts(topic);
    m->must_check_liveness =
        status != TANDEM_OK || has_batch(topic, m->slot); /* there may be more orphans */
    return status;
}
