/* Opening and closing a topic. */
#include <stdlib.h>

#include "os/memory.h"
#include "topic/topic.h"

static uint64_t bytes_before_rings(uint64_t capacity) {
    (void)capacity;
    return FIRST_RING_OFFSET;
}

static const queue_kind TOPIC = {TANDEM_TOPIC, TANDEM_TOPIC_MAX_CAPACITY, ring_capacity_for,
                                 bytes_before_rings};

static tandem_status refuse_group(const task *t) {
    return FAIL(t, TANDEM_INVALID, "an overwriting topic has no groups; open a watcher");
}

static tandem_status take_role(tandem_topic *topic, const task *t, topic_role role,
                               const char *group) {
    switch (role) {
    case TOPIC_SENDER:
        return take_ring(topic, t);
    case TOPIC_MEMBER:
        return topic_overwrites(topic) ? refuse_group(t) : join_group(topic, t, group);
    case TOPIC_WATCHER:
        return begin_watching(topic, t);
    default:
        return TANDEM_OK;
    }
}

/* Makes the checks that need no file, so that a request that they refuse creates none. */
static tandem_status check_request(const task *t, topic_role role, const char *group,
                                   bool overwrites) {
    if (!cpu_has(CPU_ATOMIC64)) {
        return FAIL(t, TANDEM_UNSUPPORTED, "a topic needs 64-bit atomics, which %s lacks",
                    CPU_NAME);
    }
    if (role != TOPIC_MEMBER) {
        return TANDEM_OK;
    }
    return overwrites ? refuse_group(t) : check_group_name(t, group);
}

tandem_status topic_attach(const task *t, topic_role role, const char *group,
                           const tandem_queue_options *options, tandem_topic **opened) {
    bool overwrites = options != NULL && (options->flags & TANDEM_OVERWRITE);
    tandem_status status = check_request(t, role, group, overwrites);
    if (status != TANDEM_OK) {
        return status;
    }
    tandem_topic *topic = calloc(1, sizeof *topic);
    if (topic == NULL) {
        return FAIL(t, TANDEM_NO_SPACE, "out of memory");
    }
    topic->queue.access = role == TOPIC_READ_ONLY ? READ_ONLY : READ_WRITE;
    status = queue_open(&topic->queue, t->name, options, &TOPIC, t->error);
    if (status != TANDEM_OK) {
        free(topic);
        return status;
    }
    topic->role = TOPIC_ADMIN;
    topic->file = (topic_file *)topic->queue.head;
    topic->capacity = (uint32_t)topic->queue.identity.capacity;
    if (role < TOPIC_ADMIN) {
        event_count_use_remote_fences(&topic->queue);
    }
    status = overwrites && !topic_overwrites(topic)
                 ? FAIL(t, TANDEM_INVALID, "it exists and does not overwrite; remove it first")
                 : take_role(topic, t, role, group);
    if (status != TANDEM_OK) {
        tandem_topic_close(topic);
        return status;
    }
    topic->role = role;
    choose_event_count(topic);
    *opened = topic;
    return TANDEM_OK;
}

tandem_status topic_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                   tandem_topic **topic) {
    tandem_queue_options options = admin_options(flags);
    return topic_attach(t, wanted == READ_ONLY ? TOPIC_READ_ONLY : TOPIC_ADMIN, NULL, &options,
                        topic);
}

tandem_status tandem_topic_open_sender(const char *name, const tandem_queue_options *options,
                                       tandem_topic **topic, tandem_error *error) {
    return topic_attach(&(task){"open", name, error}, TOPIC_SENDER, NULL, options, topic);
}

tandem_status tandem_topic_open_receiver(const char *name, const char *group,
                                         const tandem_queue_options *options, tandem_topic **topic,
                                         tandem_error *error) {
    return topic_attach(&(task){"open", name, error}, TOPIC_MEMBER, group, options, topic);
}

tandem_status tandem_topic_open_watcher(const char *name, const tandem_queue_options *options,
                                        tandem_topic **topic, tandem_error *error) {
    return topic_attach(&(task){"open", name, error}, TOPIC_WATCHER, NULL, options, topic);
}

void tandem_topic_shutdown(tandem_topic *topic) {
    queue_shutdown(&topic->queue);
}

static void unmap(mapping m, size_t bytes) {
    if (m.bytes != NULL) {
        (m.is_lent ? pages_blank : pages_free)(m.bytes, bytes);
    }
}

void tandem_topic_close(tandem_topic *topic) {
    if (topic == NULL) {
        return;
    }
    notifier_close(&topic->notifier);
    bool is_ours = !queue_is_inherited(&topic->queue);
    if (is_ours && topic->role == TOPIC_SENDER) {
        /* Relaxed, because the file lock orders the ring's successive senders. */
        cpu_store64(&topic->file->rings[topic->sender.ring].attached, 0, RELAXED);
    } else if (is_ours && topic->role == TOPIC_MEMBER) {
        leave_slot(topic);
    }
    /* A Java sender may still be running on another thread. Its mapping of the tail goes first, so
     * that it cannot publish a torn message. Its ring goes before its liveness lock is released, so
     * that it cannot overwrite the next sender's messages. */
    if (topic->queue.keeps_addresses) {
        pages_blank(topic->file, FIRST_RING_OFFSET);
    }
    for (uint32_t ring = 0; ring < MAX_RINGS; ring++) {
        unmap(topic->mappings[ring], topic->capacity);
    }
    unmap(topic->copies, topic->capacity);
    queue_close(&topic->queue);
    free(topic);
}

bool tandem_topic_is_removed(const tandem_topic *topic) {
    return queue_is_removed(&topic->queue);
}

size_t tandem_topic_max_message_length(const tandem_topic *topic) {
    return longest_message(topic->capacity);
}
