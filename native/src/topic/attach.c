/* Opening and closing a topic. */
#include <inttypes.h>
#include <stdlib.h>

#include "os/memory.h"
#include "topic/topic.h"

static uint64_t bytes_before_rings(uint64_t capacity) {
    (void)capacity;
    return FIRST_RING_OFFSET;
}

static const queue_kind TOPIC = {TANDEM_TOPIC, TANDEM_TOPIC_MAX_CAPACITY, ring_capacity_for,
                                 bytes_before_rings, migrate_topic};

static uint64_t set_of_all(uint32_t partitions) {
    return partitions < TANDEM_MAX_PARTITIONS ? (UINT64_C(1) << partitions) - 1 : UINT64_MAX;
}

/* Checks a request against the topic that exists, or against the one that it would create. */
static tandem_status check_fit(const task *t, topic_request r, bool overwrites,
                               uint32_t partitions) {
    if (overwrites && r.group != NULL) {
        return FAIL(t, TANDEM_INVALID, "an overwriting topic has no groups; open a watcher");
    }
    if (partitions != 0 && (r.partitions & ~set_of_all(partitions)) != 0) {
        return FAIL(t, TANDEM_INVALID, "its partitions are numbered from 0 to %" PRIu32,
                    partitions - 1);
    }
    return TANDEM_OK;
}

/* Makes the checks that need no file, so that a request that they refuse creates none. */
static tandem_status check_request(const task *t, topic_request r, uint32_t flags) {
    if (!cpu_has(CPU_ATOMIC64)) {
        return FAIL(t, TANDEM_UNSUPPORTED, "a topic needs 64-bit atomics, which %s lacks",
                    CPU_NAME);
    }
    if (r.role == TOPIC_WATCHER && (flags & TANDEM_EXCLUSIVE)) {
        return FAIL(t, TANDEM_INVALID, "a watcher is in no group, so it cannot be exclusive");
    }
    if (r.role == TOPIC_ADMIN && (flags & TANDEM_TEMPORARY)) {
        return FAIL(t, TANDEM_INVALID, "only a receiver can create a temporary group");
    }
    tandem_status status = r.role == TOPIC_MEMBER ? check_group_name(t, r.group) : TANDEM_OK;
    return status != TANDEM_OK ? status
                               : check_fit(t, r, flags & TANDEM_OVERWRITE, partitions_asked(flags));
}

static tandem_status check_existing(const tandem_topic *topic, const task *t, topic_request r,
                                    uint32_t flags) {
    if ((flags & TANDEM_OVERWRITE) && !topic_overwrites(topic)) {
        return FAIL(t, TANDEM_INVALID, "it exists and does not overwrite; remove it first");
    }
    if (partitions_asked(flags) != 0 && partitions_asked(flags) != topic->partitions) {
        return FAIL(t, TANDEM_INVALID,
                    "it exists, and its number of partitions is %" PRIu32 " and not %" PRIu32
                    "; remove it first",
                    topic->partitions, partitions_asked(flags));
    }
    return check_fit(t, r, topic_overwrites(topic), topic->partitions);
}

static tandem_status take_role(tandem_topic *topic, const task *t, topic_request r,
                               uint32_t flags) {
    if (r.role != TOPIC_READ_ONLY) {
        remove_ended_groups(topic);
    }
    topic->skipped_partitions = r.partitions ? set_of_all(topic->partitions) & ~r.partitions : 0;
    if (r.group != NULL) {
        return open_group(topic, t, r.group, flags);
    }
    if (r.role == TOPIC_SENDER) {
        return take_ring(topic, t, 0);
    }
    return r.role == TOPIC_WATCHER ? begin_watching(topic, t) : TANDEM_OK;
}

static void set_up(tandem_topic *topic, topic_role role) {
    topic->role = role;
    topic->file = (topic_file *)topic->queue.head;
    topic->capacity = (uint32_t)topic->queue.identity.capacity;
    topic->partitions = partitions_in(&topic->queue.identity);
    if (role < TOPIC_ADMIN) {
        event_count_use_remote_fences(&topic->queue);
    }
}

static void free_handle(tandem_topic *topic) {
    /* A Java sender may still be running on another thread. Its mapping of the tail goes first, so
     * that it cannot publish a torn message. Its ring goes before its liveness lock is released, so
     * that it cannot overwrite the next sender's messages. */
    if (topic->queue.keeps_addresses) {
        pages_blank(topic->file, FIRST_RING_OFFSET);
    }
    unmap_rings(topic);
    queue_close(&topic->queue);
    free(topic);
}

static tandem_status finish_opening(tandem_topic *topic, tandem_status status,
                                    tandem_topic **opened) {
    if (status != TANDEM_OK) {
        free_handle(topic);
        return status;
    }
    choose_event_count(topic);
    *opened = topic;
    return TANDEM_OK;
}

tandem_status topic_attach(const task *t, topic_request r, const tandem_queue_options *options,
                           tandem_topic **opened) {
    tandem_queue_options own = options != NULL ? *options : (tandem_queue_options){0};
    uint32_t flags = own.flags;
    tandem_status status = check_request(t, r, flags);
    if (status != TANDEM_OK) {
        return status;
    }
    if (r.partitions > 1 && partitions_asked(flags) == 0) {
        own.flags |= TANDEM_MUST_EXIST; /* a topic that it created would lack those partitions */
    }
    tandem_topic *topic = calloc(1, sizeof *topic);
    if (topic == NULL) {
        return FAIL(t, TANDEM_NO_SPACE, "out of memory");
    }
    topic->queue.access = r.role == TOPIC_READ_ONLY ? READ_ONLY : READ_WRITE;
    status = queue_open(&topic->queue, t->name, &own, &TOPIC, t->error);
    if (status != TANDEM_OK) {
        free(topic);
        return status;
    }
    set_up(topic, r.role);
    status = check_existing(topic, t, r, flags);
    return finish_opening(topic, status == TANDEM_OK ? take_role(topic, t, r, flags) : status,
                          opened);
}

tandem_status topic_open_partition(const tandem_topic *sender, uint32_t partition,
                                   tandem_topic **opened, tandem_error *error) {
    task t = {"send to a partition of", name_watch_path(sender->queue.name), error};
    tandem_topic *topic = calloc(1, sizeof *topic);
    if (topic == NULL) {
        return FAIL(&t, TANDEM_NO_SPACE, "out of memory");
    }
    tandem_status status = queue_reopen(&topic->queue, &sender->queue, &TOPIC, &t);
    if (status != TANDEM_OK) {
        free(topic);
        return status;
    }
    set_up(topic, TOPIC_SENDER);
    return finish_opening(topic, take_ring(topic, &t, partition), opened);
}

tandem_status topic_open_for_admin(const task *t, uint32_t flags, file_access wanted,
                                   tandem_topic **topic) {
    tandem_queue_options options = admin_options(flags);
    topic_request r = {.role = wanted == READ_ONLY ? TOPIC_READ_ONLY : TOPIC_ADMIN};
    return topic_attach(t, r, &options, topic);
}

tandem_status tandem_topic_open_sender(const char *name, const tandem_queue_options *options,
                                       tandem_topic **topic, tandem_error *error) {
    topic_request r = {.role = TOPIC_SENDER};
    return topic_attach(&(task){"open", name, error}, r, options, topic);
}

tandem_status tandem_topic_open_receiver(const char *name, const char *group,
                                         const tandem_queue_options *options, tandem_topic **topic,
                                         tandem_error *error) {
    topic_request r = {.role = TOPIC_MEMBER, .group = group};
    return topic_attach(&(task){"open", name, error}, r, options, topic);
}

tandem_status tandem_topic_open_partitions(const char *name, const char *group, uint64_t partitions,
                                           const tandem_queue_options *options,
                                           tandem_topic **topic, tandem_error *error) {
    task t = {"open", name, error};
    topic_request r = {TOPIC_MEMBER, group, partitions};
    return partitions != 0 ? topic_attach(&t, r, options, topic)
                           : FAIL(&t, TANDEM_INVALID, "a receiver needs at least one partition");
}

tandem_status tandem_topic_open_watcher(const char *name, const tandem_queue_options *options,
                                        tandem_topic **topic, tandem_error *error) {
    topic_request r = {.role = TOPIC_WATCHER};
    return topic_attach(&(task){"open", name, error}, r, options, topic);
}

static tandem_topic *part_of(const tandem_topic *topic, uint32_t partition) {
    return topic->role == TOPIC_SENDER ? topic->sender.partitions[partition] : NULL;
}

void tandem_topic_shutdown(tandem_topic *topic) {
    queue_shutdown(&topic->queue);
    for (uint32_t partition = 1; partition < topic->partitions; partition++) {
        if (part_of(topic, partition) != NULL) {
            queue_shutdown(&part_of(topic, partition)->queue);
        }
    }
}

static void close_one(tandem_topic *topic) {
    notifier_close(&topic->notifier);
    bool is_ours = !queue_is_inherited(&topic->queue);
    if (is_ours && topic->role == TOPIC_SENDER) {
        /* Relaxed, because the file lock orders the ring's successive senders. */
        cpu_store64(&topic->file->rings[topic->sender.ring].attached, 0, RELAXED);
    } else if (is_ours && topic->role == TOPIC_MEMBER) {
        leave_group(topic);
    }
    free_handle(topic);
}

void tandem_topic_close(tandem_topic *topic) {
    if (topic == NULL || (topic->role == TOPIC_SENDER && topic->sender.root != NULL)) {
        return;
    }
    for (uint32_t partition = 1; partition < topic->partitions; partition++) {
        if (part_of(topic, partition) != NULL) {
            close_one(part_of(topic, partition));
        }
    }
    close_one(topic);
}

bool tandem_topic_is_removed(const tandem_topic *topic) {
    return queue_is_removed(&topic->queue);
}

size_t tandem_topic_max_message_length(const tandem_topic *topic) {
    return longest_message(topic->capacity);
}
