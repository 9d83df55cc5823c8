/* Receivers' slots, and taking over from a receiver that has died. Only the holder of a slot's
 * liveness lock writes to the slot, or releases a lock that names it (ONE_WRITER). */
#include <errno.h>

#include "topic/topic.h"

static slot *slot_at(const tandem_topic *topic, uint32_t index) {
    return &topic->file->slots[index];
}

static uint64_t generation_in(const tandem_topic *topic, uint32_t index) {
    return cpu_load64(&slot_at(topic, index)->generation, ACQUIRE);
}

static uint64_t owner_at(const tandem_topic *topic, uint32_t entry, uint32_t lock) {
    return cpu_load64(&topic->file->deliveries[entry][lock].owner, ACQUIRE);
}

static bool is_own(const tandem_topic *topic, uint32_t index) {
    return topic->role == TOPIC_MEMBER && topic->member.generation != 0 &&
           topic->member.slot == index;
}

bool has_receiver(const tandem_topic *topic, uint32_t slot) {
    return is_own(topic, slot) || liveness_is_locked_by_other(&topic->queue, SLOT_LOCKS + slot);
}

/* Relaxed, like every word that only the slot's owner uses: the file lock orders its owners. */
static void count_death(const tandem_topic *topic, uint32_t index) {
    if (cpu_exchange64(&slot_at(topic, index)->attached, 0, RELAXED) != 0) {
        count_recovery(&topic->queue);
    }
}

/* Releases whatever lock of this group's names the slot, and then the slot (NAMED). */
static void vacate(const tandem_topic *topic, uint64_t generation, uint32_t index) {
    uint32_t entry = entry_in(generation);
    for (uint32_t lock = 0, rings = rings_used(topic); lock < rings; lock++) {
        if (owner_at(topic, entry, lock) == index + 1) {
            release_abandoned(topic, entry, lock, slot_at(topic, index));
        }
    }
    if (generation_in(topic, index) == generation) {
        count_death(topic, index);
        cpu_store64(&slot_at(topic, index)->generation, 0, RELEASE);
    }
    TEST_POINT("topic.slot_vacated");
    liveness_unlock(&topic->queue, SLOT_LOCKS + index);
}

static void recover_if_dead(const tandem_topic *topic, uint64_t generation, uint32_t index) {
    if (!is_own(topic, index) && liveness_try_lock(&topic->queue, SLOT_LOCKS + index) == 0) {
        TEST_POINT("topic.taking_over");
        vacate(topic, generation, index);
    }
}

void recover_dead_receivers(const tandem_topic *topic, uint64_t generation) {
    for (uint32_t index = 0, slots = slots_used(topic); index < slots; index++) {
        if (generation_in(topic, index) == generation) {
            recover_if_dead(topic, generation, index);
        }
    }
}

void check_owners(tandem_topic *topic) {
    member_state *m = &topic->member;
    if (!cpu_load32(&m->is_liveness_check_due, RELAXED) &&
        coarse_now_ns() < topic->next_liveness_check_ns) {
        return;
    }
    cpu_store32(&m->is_liveness_check_due, 0, RELAXED);
    topic->next_liveness_check_ns = coarse_now_ns() + LIVENESS_CHECK_PERIOD_NS;
    for (uint32_t lock = 0, rings = rings_used(topic); lock < rings; lock++) {
        uint64_t index = owner_at(topic, own_entry(topic), lock) - 1;
        if (index < MAX_SLOTS) {
            recover_if_dead(topic, m->generation, (uint32_t)index);
        }
    }
}

static bool is_named_by_lock(const tandem_topic *topic, uint32_t index) {
    uint64_t generation = generation_in(topic, index);
    uint32_t rings = is_in_force(topic, generation) ? rings_used(topic) : 0;
    for (uint32_t lock = 0; lock < rings; lock++) {
        if (owner_at(topic, entry_in(generation), lock) == index + 1) {
            return true;
        }
    }
    return false;
}

static int try_to_take(const tandem_topic *topic, uint32_t index) {
    int refusal = liveness_try_lock(&topic->queue, SLOT_LOCKS + index);
    if (refusal == 0 && is_named_by_lock(topic, index)) { /* NAMED: its own group must recover it */
        liveness_unlock(&topic->queue, SLOT_LOCKS + index);
        return EAGAIN;
    }
    return refusal;
}

/* The first pass makes no system call for a slot that has a group, since that is seldom free. */
tandem_status take_slot(tandem_topic *topic, const task *t) {
    int refusal = EAGAIN;
    for (uint32_t tries = 0; tries < 2 * MAX_SLOTS && refusal == EAGAIN; tries++) {
        topic->member.slot = tries % MAX_SLOTS;
        if (tries >= MAX_SLOTS || !is_in_force(topic, generation_in(topic, topic->member.slot))) {
            refusal = try_to_take(topic, topic->member.slot);
        }
    }
    if (refusal != 0) {
        return refusal == EAGAIN
                   ? FAIL(t, TANDEM_BUSY, "it has %d receivers open, which is the limit", MAX_SLOTS)
                   : FAIL_ERRNO(t, refusal, "locking it");
    }
    count_death(topic, topic->member.slot);
    cpu_store64(&own_slot(topic)->generation, 0, RELEASE);
    cpu_store64(&own_slot(topic)->batch, 0, RELEASE);
    raise_count(&topic->file->counters.slots, topic->member.slot + 1);
    return TANDEM_OK;
}

void occupy_slot(const tandem_topic *topic) {
    cpu_store64(&own_slot(topic)->attached, attachment_of(&topic->queue), RELAXED);
    cpu_store64(&own_slot(topic)->generation, topic->member.generation, RELEASE);
    TEST_POINT("topic.slot_occupied");
}

/* It still has a lock only if a Java error cut its release short. */
void leave_slot(const tandem_topic *topic) {
    cpu_store64(&own_slot(topic)->attached, 0, RELAXED);
    vacate(topic, topic->member.generation, topic->member.slot);
}
