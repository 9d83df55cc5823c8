#include "queue/queue.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "os/memory.h"
#include "queue/event_count.h"
#include "queue/file.h"
#include "queue/peers.h"
#include "queue/process.h"

enum {
    DEFAULT_CAPACITY = 16 << 20,
    DEFAULT_MODE = 0600,
    PERMISSION_BITS = 0777,
    SHARED_FLAGS = TANDEM_MUST_EXIST | TANDEM_MUST_CREATE | TANDEM_PATH | TANDEM_BUSY_SPIN
};

static tandem_status check_options(const task *t, const tandem_queue_options *options,
                                   const queue_kind *kind) {
    if (options->capacity > kind->max_capacity) {
        return FAIL(t, TANDEM_INVALID,
                    "a capacity of %" PRIu64 " bytes is beyond the limit of %" PRIu64
                    " GiB for a %s",
                    options->capacity, kind->max_capacity >> 30, noun_for(kind->id));
    }
    if (options->mode > PERMISSION_BITS) {
        return FAIL(t, TANDEM_INVALID, "the mode 0%" PRIo32 " is beyond 0777", options->mode);
    }
    if ((options->flags & TANDEM_MUST_EXIST) && (options->flags & TANDEM_MUST_CREATE)) {
        return FAIL(t, TANDEM_INVALID, "the flags %#" PRIx32 " make no sense", options->flags);
    }
    if ((options->flags & ~(uint32_t)SHARED_FLAGS) != 0 && kind->id != TANDEM_TOPIC) {
        return FAIL(t, TANDEM_INVALID, "only a topic can %s, and not a %s",
                    options->flags & TANDEM_OVERWRITE ? "overwrite" : "have partitions or groups",
                    noun_for(kind->id));
    }
    if (partitions_asked(options->flags) > TANDEM_MAX_PARTITIONS) {
        return FAIL(t, TANDEM_INVALID, "%" PRIu32 " partitions are beyond the limit of %d",
                    partitions_asked(options->flags), TANDEM_MAX_PARTITIONS);
    }
    return TANDEM_OK;
}

static tandem_status open_or_create(const task *t, const tandem_queue_options *options,
                                    const queue_kind *kind, location *where, queue *q) {
    int *file = &q->file;
    tandem_status status = locate(t, options->flags, where);
    if (status != TANDEM_OK) {
        return status;
    }
    if (!(options->flags & TANDEM_MUST_CREATE)) {
        status = open_file(t, where, q->access, file);
        if (status != TANDEM_NOT_FOUND || (options->flags & TANDEM_MUST_EXIST)) {
            return status;
        }
    }
    uint64_t requested = options->capacity != 0 ? options->capacity : DEFAULT_CAPACITY;
    identity id = new_identity(kind, kind->granted_capacity(requested), options->flags);
    task creating = {"create", t->name, t->error};
    status =
        create_file(&creating, where, &id, options->mode != 0 ? options->mode : DEFAULT_MODE, file);
    /* Another process may have created it first, or have taken the space that we needed. */
    if (status != TANDEM_OK && !(options->flags & TANDEM_MUST_CREATE) &&
        access(where->path, F_OK) == 0) {
        return open_file(t, where, q->access, file);
    }
    return status;
}

static tandem_status verify_and_map(const task *t, queue *q, const queue_kind *kind) {
    const identity *id = &q->identity;
    tandem_status status = read_identity(t, q->file, &q->identity);
    if (status != TANDEM_OK) {
        return status;
    }
    if ((uint32_t)id->kind != kind->id) {
        return FAIL(t, TANDEM_BAD_FILE, "it is a %s, not a %s", noun_for(id->kind),
                    noun_for(kind->id));
    }
    bool has_sound_capacity = id->capacity != 0 && id->capacity <= kind->max_capacity &&
                              id->capacity == kind->granted_capacity(id->capacity);
    if (has_sound_capacity && kind->upgrade != NULL &&
        (status = kind->upgrade(t, q)) != TANDEM_OK) {
        return status;
    }
    if (!has_sound_capacity || id->file_bytes != kind->file_bytes(id->capacity)) {
        return FAIL(t, TANDEM_BAD_FILE, "the sizes in its header are corrupt");
    }
    if (id->file_bytes > SIZE_MAX / 2) {
        return FAIL(t, TANDEM_NO_SPACE, "it is too large for a 32-bit process");
    }
    status = reserve_pages(t, q->file, 0, id->file_bytes); /* a copy may have holes */
    if (status != TANDEM_OK) {
        return status;
    }
    q->head = pages_map(q->file, 0, (size_t)id->file_bytes);
    return q->head != NULL ? TANDEM_OK : FAIL_ERRNO(t, errno, "mapping it");
}

/* Takes over the open file and the name's watch, which is NULL if there was no memory. */
static tandem_status finish_opening(const task *t, queue *q, const queue_kind *kind) {
    tandem_status status =
        q->name != NULL ? verify_and_map(t, q, kind) : FAIL(t, TANDEM_NO_SPACE, "out of memory");
    if (status != TANDEM_OK) {
        name_watch_destroy(q->name);
        close(q->file);
        return status;
    }
    q->opener = process_mark();
    q->event_counts[MESSAGES_EVENT] = event_count_in_head(q, MESSAGES_EVENT);
    q->event_counts[ROOM_EVENT] = event_count_in_head(q, ROOM_EVENT);
    return TANDEM_OK;
}

tandem_status queue_open(queue *q, const char *name, const tandem_queue_options *options,
                         const queue_kind *kind, tandem_error *error) {
    static const tandem_queue_options defaults;
    options = options != NULL ? options : &defaults;
    task t = {options->flags & TANDEM_MUST_CREATE ? "create" : "open", name, error};
    location where;
    tandem_status status = check_options(&t, options, kind);
    if (status == TANDEM_OK) {
        status = open_or_create(&t, options, kind, &where, q);
    }
    if (status != TANDEM_OK) {
        return status;
    }
    q->name = name_watch_create(where.path);
    q->busy_spin = options->flags & TANDEM_BUSY_SPIN;
    return finish_opening(&t, q, kind);
}

tandem_status queue_reopen(queue *q, const queue *original, const queue_kind *kind, const task *t) {
    q->file = name_watch_reopen(original->name, original->file);
    if (q->file < 0) {
        return errno == ENOENT ? FAIL(t, TANDEM_NOT_FOUND, "it was deleted, moved or replaced")
                               : FAIL_ERRNO(t, errno, "opening it again");
    }
    q->name = name_watch_copy(original->name);
    q->busy_spin = original->busy_spin;
    return finish_opening(t, q, kind);
}

void queue_warm(const queue *q) {
    if (q->identity.file_bytes <= MAX_WARMED_BYTES) {
        pages_populate(q->head, (size_t)q->identity.file_bytes, q->file);
    }
}

void queue_shutdown(queue *q) {
    /* Sequentially consistent: either we see that a waiter has registered, or it sees this
     * store. */
    cpu_store32(&q->shut_down, 1, SEQ_CST);
    event_count_notify_all(q->event_counts[MESSAGES_EVENT]);
    event_count_notify_all(q->event_counts[ROOM_EVENT]);
}

bool queue_is_inherited(const queue *q) {
    return q->opener != process_mark();
}

void queue_close(queue *q) {
    (q->keeps_addresses ? pages_blank : pages_free)(q->head, (size_t)q->identity.file_bytes);
    if (!queue_is_inherited(q)) {
        liveness_unlock_all(q);
    }
    close(q->file);
    name_watch_destroy(q->name);
    free(q->dead_letters.path);
}

void queue_stat(const queue *q, tandem_queue_stats *stats) {
    stats->kind = (uint32_t)q->identity.kind;
    stats->capacity = q->identity.capacity;
    stats->recoveries = cpu_load64(&q->head->recoveries, RELAXED);
    stats->peers = liveness_locks_of_others(q);
}
