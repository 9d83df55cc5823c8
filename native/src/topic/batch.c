/* Delivery in a group: acquiring a batch, and releasing it with what was acknowledged and what
 * failed. Java repeats only the case in which nothing has failed and nothing is in the way.
 *
 * The words that a ring's lock guards are accessed relaxed. Where they are stored with a release,
 * it is to fix the order in which a kill can leave them. */
#include "fifo/dead_letters.h"
#include "tandem/jobs.h"
#include "topic/topic.h"

static delivery_state *state_of(const tandem_topic *topic, uint32_t entry, uint32_t ring) {
    return &topic->file->deliveries[entry][ring];
}

static bool is_locked_by_other(const tandem_topic *topic, uint64_t owner) {
    return owner != 0 && owner != topic->member.slot + 1;
}

/* A ring that is corrupt counts as ready, so that a receive reports it. */
ring_outlook outlook_of(tandem_topic *topic, uint32_t ring) {
    uint32_t entry = own_entry(topic);
    uint64_t cursor = cursor_at(topic, entry, ring);
    if (!reads_ring(topic, ring) || cursor == tail_at(topic, ring)) {
        return RING_IDLE;
    }
    uint64_t owner = cpu_load64(lock_of(topic, entry, ring), RELAXED);
    if (is_locked_by_other(topic, owner)) {
        return owner <= MAX_SLOTS ? RING_LOCKED : RING_READY;
    }
    uint64_t passed = cpu_load64(&state_of(topic, entry, ring)->barriers_passed, RELAXED);
    uint32_t most = 1;
    tandem_status status = pass_barriers(topic, ring, &passed, &most);
    return status == TANDEM_OK && most == 0 ? RING_BARRED : RING_READY;
}

bool can_acquire(tandem_topic *topic, uint32_t ring) {
    ring_outlook outlook = outlook_of(topic, ring);
    if (outlook == RING_LOCKED) {
        check_owners(topic);
        outlook = outlook_of(topic, ring);
    }
    return outlook == RING_READY;
}

/* Release, for HANDLED_FIRST: the messages have been read before a sender can overwrite them. */
static void move_cursor(const tandem_topic *topic, uint32_t entry, uint32_t ring, uint64_t cursor) {
    cpu_store64(&topic->file->cursors[entry][ring], cursor, RELEASE);
    TEST_POINT("topic.cursor_moved");
    event_count *room = &topic->file->rings[ring].room_event_count;
    if (UNLIKELY(has_waiters_after_store(room))) {
        event_count_notify_sole(room);
    }
}

/* Reads `failures`, and clears it if the cursor has passed the messages that it is about. */
static uint64_t pending_failures(delivery_state *d, uint64_t cursor) {
    uint64_t word = cpu_load64(&d->failures, RELAXED);
    int32_t ahead = (int32_t)((uint32_t)word - messages_in(cursor));
    if (UNLIKELY(word != 0) && ahead < (word & UNBLAMED ? 1 : 0)) {
        word = 0;
        cpu_store64(&d->failures, word, RELAXED);
    }
    return word;
}

static bool is_dead_letter_at(const tandem_topic *topic, uint32_t ring, uint64_t cursor) {
    uint64_t word = pending_failures(state_of(topic, own_entry(topic), ring), cursor);
    return is_dead_letter(&topic->queue.dead_letters, failures_in(word, messages_in(cursor)));
}

/* Acknowledges the message at the cursor by sending it to the dead letters. */
static tandem_status move_dead_letter(tandem_topic *topic, uint32_t ring, uint64_t cursor) {
    records r;
    tandem_message message;
    tandem_status status = records_of(topic, ring, &r);
    if (status == TANDEM_OK) {
        status = read_record(r, &cursor, &message, RELAXED) == TANDEM_OK
                     ? post_dead_letter(&topic->queue, message)
                     : TANDEM_BAD_FILE;
    }
    if (status == TANDEM_OK) {
        move_cursor(topic, own_entry(topic), ring, cursor);
    }
    return status;
}

/* Finds the messages at the cursor that no barrier holds back. */
static tandem_status find_messages(tandem_topic *topic, batch_in_hand *b, uint32_t most) {
    delivery_state *d = state_of(topic, own_entry(topic), b->ring);
    finish_discarding(topic, own_entry(topic), b->ring);
    uint64_t cursor = cursor_at(topic, own_entry(topic), b->ring);
    b->tail = tail_at(topic, b->ring);
    if (cursor == b->tail) {
        return TANDEM_EMPTY;
    }
    uint32_t waiting = messages_in(b->tail) - messages_in(cursor);
    if (waiting == 0 || !are_in_order(topic->capacity, cursor, b->tail)) {
        return TANDEM_BAD_FILE;
    }
    b->span.cursor = cursor;
    b->span.messages = waiting < most ? waiting : most;
    uint64_t passed = cpu_load64(&d->barriers_passed, RELAXED);
    tandem_status status = pass_barriers(topic, b->ring, &passed, &b->span.messages);
    if (status != TANDEM_OK) {
        return status;
    }
    cpu_store64(&d->barriers_passed, passed, RELAXED);
    return b->span.messages > 0 ? records_of(topic, b->ring, &b->span.records) : TANDEM_EMPTY;
}

/* With dead letters, the messages of a batch that has failed go one at a time. Then a failure has a
 * message to blame, and a dead letter is never behind others in a batch. */
static tandem_status plan_batch(tandem_topic *topic, batch_in_hand *b) {
    uint32_t most = b->span.messages;
    tandem_status status;
    while ((status = find_messages(topic, b, most)) == TANDEM_OK && b->mode != POLLED &&
           is_dead_letter_at(topic, b->ring, b->span.cursor) &&
           (status = move_dead_letter(topic, b->ring, b->span.cursor)) == TANDEM_OK) {
    }
    if (status != TANDEM_OK || b->mode == POLLED) {
        return status;
    }
    uint64_t failures =
        pending_failures(state_of(topic, own_entry(topic), b->ring), b->span.cursor);
    bool has_dead_letters = topic->queue.dead_letters.attempts != 0;
    if (b->mode == UNRECORDED && (failures != 0 || has_dead_letters)) {
        b->mode = RECORDED;
    }
    if (failures != 0 && has_dead_letters) {
        b->span.messages = 1;
    }
    topic->member.failures = failures;
    slot *s = own_slot(topic);
    cpu_store64(&s->in_hand, b->span.cursor, RELAXED);
    uint32_t end = messages_in(b->span.cursor) + b->span.messages;
    cpu_store64(&s->batch, batch_word(b->mode, b->ring, end), RELEASE);
    TEST_POINT("topic.batch_noted");
    return TANDEM_OK;
}

/* Release, for LOCKED: the next owner finds all that this one and its handler did. */
static void unlock(tandem_topic *topic, uint32_t ring) {
    cpu_store64(lock_of(topic, own_entry(topic), ring), 0, RELEASE);
    TEST_POINT("topic.unlocked");
    wake_contenders(topic);
}

tandem_status acquire_batch(tandem_topic *topic, batch_in_hand *b) {
    uint64_t owner = 0;
    TEST_POINT("topic.locking");
    /* Sequentially consistent, for DISCARDED. */
    cpu_cas64(lock_of(topic, own_entry(topic), b->ring), &owner, topic->member.slot + 1, SEQ_CST);
    if (is_locked_by_other(topic, owner)) {
        return owner <= MAX_SLOTS ? TANDEM_EMPTY : TANDEM_BAD_FILE;
    }
    TEST_POINT("topic.locked");
    tandem_status status = plan_batch(topic, b);
    if (status != TANDEM_OK) {
        unlock(topic, b->ring);
    }
    return status;
}

/* Counts a failure of a batch, of which the messages from `first` on are not acknowledged. */
static void blame(delivery_state *d, uint64_t batch, uint64_t in_hand, uint64_t first) {
    uint32_t left = (uint32_t)batch - messages_in(first);
    uint64_t failures = pending_failures(d, first);
    uint32_t culprit = messages_in(mode_of_batch(batch) == TOGETHER && left > 1 ? in_hand : first);
    if (mode_of_batch(batch) != UNRECORDED && culprit - messages_in(first) < left) {
        failures = failures_word(attempt_after(failures_in(failures, culprit)), culprit);
    } else if (failures == 0 && left > 0) {
        failures = UNBLAMED | (uint32_t)batch;
    }
    cpu_store64(&d->failures, failures, RELEASE);
}

/* The batch leaves its slot before it is blamed, so that a kill cannot count one failure twice. */
static void settle(const tandem_topic *topic, uint32_t entry, uint32_t ring, slot *s,
                   uint64_t acknowledged, uint64_t failed_batch) {
    move_cursor(topic, entry, ring, acknowledged);
    cpu_store64(&s->batch, 0, RELEASE);
    if (UNLIKELY(failed_batch != 0)) {
        blame(state_of(topic, entry, ring), failed_batch, cpu_load64(&s->in_hand, RELAXED),
              acknowledged);
    }
}

tandem_status release_batch(tandem_topic *topic, uint32_t ring, uint64_t acknowledged,
                            bool has_failed) {
    slot *s = own_slot(topic);
    uint64_t failed = has_failed ? cpu_load64(&s->batch, RELAXED) : 0;
    if (failed != 0 && mode_of_batch(failed) == UNRECORDED) { /* but this receiver knows */
        failed = batch_word(RECORDED, ring, (uint32_t)failed);
    }
    settle(topic, own_entry(topic), ring, s, acknowledged, failed);
    topic->member.failures = 0;
    tandem_status status = is_dead_letter_at(topic, ring, acknowledged) && has_failed
                               ? move_dead_letter(topic, ring, acknowledged)
                               : TANDEM_OK;
    finish_discarding(topic, own_entry(topic), ring);
    unlock(topic, ring);
    return status;
}

void release_abandoned(const tandem_topic *topic, uint32_t entry, uint32_t lock, slot *owner) {
    uint64_t *word = &state_of(topic, entry, lock)->owner;
    uint64_t batch = cpu_load64(&owner->batch, ACQUIRE);
    uint32_t ring = ring_of_batch(batch);
    if (ring < MAX_RINGS && lock_of(topic, entry, ring) == word) {
        uint64_t cursor = cursor_at(topic, entry, ring);
        uint64_t in_hand = cpu_load64(&owner->in_hand, RELAXED);
        bool has_progressed = mode_of_batch(batch) == RECORDED &&
                              are_in_order(topic->capacity, cursor, in_hand) &&
                              are_in_order(topic->capacity, in_hand, tail_at(topic, ring));
        settle(topic, entry, ring, owner, has_progressed ? in_hand : cursor, batch);
    }
    cpu_store64(word, 0, SEQ_CST); /* as event_count_notify_all requires */
    event_count_notify_all(&topic->file->group_event_counts[entry]);
    event_count_notify_all(&topic->file->watchers_event_count);
}

uint32_t tandem_topic_attempt(const tandem_topic *topic) {
    if (topic->role != TOPIC_MEMBER) {
        return 1;
    }
    uint64_t in_hand = cpu_load64(&own_slot(topic)->in_hand, RELAXED);
    return attempt_after(failures_in(topic->member.failures, messages_in(in_hand)));
}

tandem_status tandem_topic_set_dead_letters(tandem_topic *topic, const char *name, uint32_t flags,
                                            uint32_t attempts, tandem_error *error) {
    if (topic->role != TOPIC_MEMBER) {
        task t = {"send dead letters to", name, error};
        return FAIL(&t, TANDEM_INVALID, "of a topic's handles, only a group's receiver has them");
    }
    return choose_dead_letters(&topic->queue, name, flags, attempts, error);
}
