/* A topic's groups: finding, creating and removing them.
 *
 * Each name has its own lock, so a process that is stopped here delays only those that open the
 * same group. */
#include <errno.h>
#include <string.h>

#include "queue/file.h"
#include "topic/topic.h"

/* How long to wait for a lock that is held for microseconds, unless its holder is stopped. */
#define LOCK_TIMEOUT_NS (2 * NANOS_PER_SECOND)

tandem_status check_group_name(const task *t, const char *group) {
    if (group == NULL || group[0] == '\0' || strlen(group) >= GROUP_NAME_BYTES) {
        return FAIL(t, TANDEM_INVALID, "a group's name has 1 to %d bytes", GROUP_NAME_BYTES - 1);
    }
    return has_control_character(group)
               ? FAIL(t, TANDEM_INVALID, "a group's name cannot contain a control character")
               : TANDEM_OK;
}

static uint64_t name_lock_of(const char *group) {
    return NAME_LOCKS + (fnv1a(group, strlen(group)) >> 16);
}

uint64_t read_group(const tandem_topic *topic, uint32_t entry, char name[GROUP_NAME_BYTES]) {
    uint64_t generation = generation_at(topic, entry);
    for (size_t i = 0; i < GROUP_NAME_BYTES / sizeof(uint64_t); i++) {
        /* Acquire, so that the generation is read again only after the name. */
        uint64_t word = cpu_load64(&topic->file->names[entry][i], ACQUIRE);
        memcpy(name + i * sizeof word, &word, sizeof word);
    }
    name[GROUP_NAME_BYTES - 1] = '\0';
    return generation == generation_at(topic, entry) ? generation : 0;
}

/* Returns the group's entry, or MAX_GROUPS. The caller holds the name's lock, so the result stays
 * valid. */
static uint32_t find_group(const tandem_topic *topic, const char *group) {
    char name[GROUP_NAME_BYTES];
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        if (read_group(topic, entry, name) != 0 && strcmp(name, group) == 0) {
            return entry;
        }
    }
    return MAX_GROUPS;
}

/* The caller has the locks of the entry and of the name. */
static void fill_entry(const tandem_topic *topic, uint32_t entry, const char *group,
                       uint32_t flags) {
    topic_file *file = topic->file;
    uint64_t generation = generation_of(cpu_fetch_add64(&file->counters.joins, 1, SEQ_CST), entry);
    uint64_t name[GROUP_NAME_BYTES / sizeof(uint64_t)] = {0};
    memcpy(name, group, strlen(group) + 1);
    /* These are release stores, so that a reader that sees one of them also sees that the entry's
     * previous generation has been cleared. */
    for (size_t i = 0; i < sizeof name / sizeof *name; i++) {
        cpu_store64(&file->names[entry][i], name[i], RELEASE);
    }
    cpu_store64(&file->group_flags[entry], flags & (TANDEM_START_AT_LATEST | TANDEM_TEMPORARY),
                RELEASE);
    cpu_store64(&file->missed[entry], 0, RELEASE);
    for (uint32_t ring = 0; ring < MAX_RINGS; ring++) {
        delivery_state *d = &file->deliveries[entry][ring];
        cpu_store64(&d->owner, 0, RELEASE);
        cpu_store64(&d->failures, 0, RELEASE);
        cpu_store64(&d->barriers_passed, 0, RELEASE);
        cpu_store64(&d->discard_to, 0, RELEASE);
        cpu_store64(&file->cursors[entry][ring], generation, RELEASE);
    }
    raise_count(&file->counters.groups, entry + 1);
    TEST_POINT("topic.group_filled");
    cpu_store64(&file->generations[entry], generation, SEQ_CST);
    TEST_POINT("topic.group_created");
}

/* Returns the new group's entry, or MAX_GROUPS if none is free. */
static uint32_t create_group(const tandem_topic *topic, const char *group, uint32_t flags) {
    for (uint32_t entry = 0; entry < MAX_GROUPS; entry++) {
        if (generation_at(topic, entry) == 0 &&
            liveness_try_lock(&topic->queue, ENTRY_LOCKS + entry) == 0) {
            bool is_free = generation_at(topic, entry) == 0;
            if (is_free) {
                fill_entry(topic, entry, group, flags);
            }
            liveness_unlock(&topic->queue, ENTRY_LOCKS + entry);
            if (is_free) {
                return entry;
            }
        }
    }
    return MAX_GROUPS;
}

/* Returns 0 with the name's lock held, or EAGAIN if another handle is creating or removing the
 * group. */
static int lock_name_and_find(const tandem_topic *topic, const char *group, uint32_t *entry) {
    const queue *q = &topic->queue;
    int refusal = liveness_try_share(q, name_lock_of(group));
    *entry = refusal == 0 ? find_group(topic, group) : MAX_GROUPS;
    if (refusal != 0 || *entry != MAX_GROUPS) {
        return refusal;
    }
    liveness_unlock(q, name_lock_of(group)); /* or two creators would keep each other out */
    refusal = liveness_try_lock(q, name_lock_of(group));
    *entry = refusal == 0 ? find_group(topic, group) : MAX_GROUPS;
    return refusal;
}

static tandem_status lock_refused(const task *t, int refusal, const char *activity) {
    return refusal == EAGAIN
               ? FAIL(t, TANDEM_BUSY, "a process that is %s seems to be stopped", activity)
               : FAIL_ERRNO(t, refusal, "locking it");
}

/* A receiver that expects its group to last must not join one that will go, nor the reverse. */
static tandem_status check_existing(const tandem_topic *topic, const task *t, const char *group,
                                    uint32_t entry, uint32_t flags) {
    uint64_t generation = generation_at(topic, entry);
    if (generation != generation_of(generation >> 8, entry)) {
        return FAIL(t, TANDEM_BAD_FILE, "its list of groups is corrupt");
    }
    if (is_temporary(topic, entry) != ((flags & TANDEM_TEMPORARY) != 0)) {
        return FAIL(t, TANDEM_INVALID, "its group \"%s\" exists, and %s temporary", group,
                    is_temporary(topic, entry) ? "is" : "is not");
    }
    return TANDEM_OK;
}

static tandem_status join(tandem_topic *topic, const task *t, const char *group, uint32_t entry,
                          uint32_t flags) {
    bool is_exclusive = flags & TANDEM_EXCLUSIVE;
    int refusal = (is_exclusive ? liveness_try_lock : liveness_try_share)(&topic->queue,
                                                                          MEMBER_LOCKS + entry);
    if (refusal != 0) {
        return refusal == EAGAIN ? FAIL(t, TANDEM_BUSY, "its group \"%s\" has %s receiver open",
                                        group, is_exclusive ? "another" : "an exclusive")
                                 : FAIL_ERRNO(t, refusal, "locking it");
    }
    topic->member.generation = generation_at(topic, entry);
    occupy_slot(topic);
    return TANDEM_OK;
}

/* If it fails, the caller's close releases the locks. */
tandem_status open_group(tandem_topic *topic, const task *t, const char *group, uint32_t flags) {
    waiter w = waiter_for(&topic->queue, MESSAGES_EVENT, LOCK_TIMEOUT_NS);
    uint32_t entry;
    int refusal;
    while ((refusal = lock_name_and_find(topic, group, &entry)) == EAGAIN && keep_napping(&w)) {
    }
    if (refusal != 0) {
        return lock_refused(t, refusal, "creating or removing that group");
    }
    bool is_member = topic->role == TOPIC_MEMBER;
    tandem_status status = TANDEM_OK;
    if (entry != MAX_GROUPS) {
        if ((status = check_existing(topic, t, group, entry, flags)) == TANDEM_OK) {
            recover_dead_receivers(topic, generation_at(topic, entry));
        }
    } else if (is_member && (flags & TANDEM_MUST_EXIST)) {
        status = FAIL(t, TANDEM_NOT_FOUND, "it has no group \"%s\"", group);
    }
    /* The slot comes first, so that a refused receiver leaves no group to hold senders back. */
    if (status != TANDEM_OK || (is_member && (status = take_slot(topic, t)) != TANDEM_OK)) {
        return status;
    }
    if (entry == MAX_GROUPS && (entry = create_group(topic, group, flags)) == MAX_GROUPS) {
        return FAIL(t, TANDEM_BUSY, "it has %d groups, which is the limit; remove one", MAX_GROUPS);
    }
    if (is_member && (status = join(topic, t, group, entry, flags)) != TANDEM_OK) {
        return status;
    }
    liveness_try_share(&topic->queue, name_lock_of(group));
    start_group(topic, entry);
    topic->missed = count_missed(topic, entry);
    return TANDEM_OK;
}

void leave_group(tandem_topic *topic) {
    leave_slot(topic);
    if (is_temporary(topic, own_entry(topic))) {
        /* It unlocks first, so that the last of several to leave finds the name free. */
        liveness_unlock_all(&topic->queue);
        remove_ended_groups(topic);
    }
}

tandem_status take_admin_lock(const tandem_topic *topic, const task *t) {
    waiter w = waiter_for(NULL, MESSAGES_EVENT, LOCK_TIMEOUT_NS);
    int refusal;
    while ((refusal = liveness_try_lock(&topic->queue, ADMIN_LOCK)) == EAGAIN && keep_napping(&w)) {
    }
    return refusal == 0 ? TANDEM_OK : lock_refused(t, refusal, "clearing it or removing a group");
}

/* The caller has the name's lock and the administrator's. */
static void clear_entry(const tandem_topic *topic, uint32_t entry) {
    start_group(topic, entry);
    for (uint32_t ring = 0; ring < MAX_RINGS; ring++) { /* KEPT */
        cpu_store64(&topic->file->cursors[RETENTION_ROW][ring], cursor_at(topic, entry, ring),
                    SEQ_CST);
    }
    /* FROZEN: a sender that is reading the cursors must start again. */
    cpu_fetch_add64(&topic->file->counters.joins, 1, SEQ_CST); /* before the generation goes */
    TEST_POINT("topic.group_kept");
    cpu_store64(&topic->file->generations[entry], 0, SEQ_CST);
    TEST_POINT("topic.group_removed");
    wake_senders(topic);
}

void remove_ended_groups(const tandem_topic *topic) {
    const queue *q = &topic->queue;
    for (uint32_t entry = 0, entries = entries_used(topic); entry < entries; entry++) {
        char name[GROUP_NAME_BYTES];
        uint64_t generation = is_temporary(topic, entry) ? read_group(topic, entry, name) : 0;
        if (generation != 0 && liveness_try_lock(q, name_lock_of(name)) == 0) {
            if (generation == generation_at(topic, entry) && is_temporary(topic, entry) &&
                liveness_try_lock(q, ADMIN_LOCK) == 0) {
                clear_entry(topic, entry);
                liveness_unlock(q, ADMIN_LOCK);
            }
            liveness_unlock(q, name_lock_of(name));
        }
    }
}

/* The locks are released when the caller closes the handle. */
static tandem_status remove_group(tandem_topic *topic, const task *t, const char *group) {
    int refusal = liveness_try_lock(&topic->queue, name_lock_of(group));
    if (refusal != 0) {
        return refusal == EAGAIN
                   ? FAIL(t, TANDEM_BUSY, "the group \"%s\" has a receiver open; stop it first",
                          group)
                   : FAIL_ERRNO(t, refusal, "locking it");
    }
    uint32_t entry = find_group(topic, group);
    if (entry == MAX_GROUPS) {
        return FAIL(t, TANDEM_NOT_FOUND, "it has no group \"%s\"", group);
    }
    tandem_status status = take_admin_lock(topic, t);
    if (status == TANDEM_OK) {
        clear_entry(topic, entry);
    }
    return status;
}

tandem_status tandem_topic_create_group(const char *name, const char *group,
                                        const tandem_queue_options *options, tandem_error *error) {
    task t = {"create a group in", name, error};
    tandem_topic *topic = NULL;
    tandem_status status = check_group_name(&t, group);
    if (status == TANDEM_OK) {
        status = topic_attach(&t, (topic_request){TOPIC_ADMIN, group, 0}, options, &topic);
    }
    tandem_topic_close(topic);
    return status;
}

tandem_status tandem_topic_remove_group(const char *name, const char *group, uint32_t flags,
                                        tandem_error *error) {
    task t = {"remove a group from", name, error};
    tandem_topic *topic = NULL;
    tandem_status status = check_group_name(&t, group);
    if (status == TANDEM_OK) {
        status = topic_open_for_admin(&t, flags, READ_WRITE, &topic);
    }
    if (status == TANDEM_OK) {
        status = remove_group(topic, &t, group);
    }
    tandem_topic_close(topic);
    return status;
}
