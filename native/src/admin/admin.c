/* Administration of a queue of any kind, by its name. */
#include "admin/admin.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "fifo/fifo.h"
#include "queue/file.h"
#include "ring/ring.h"

/* Exactly one of these is set. */
typedef struct any_queue {
    tandem_fifo *fifo;
    tandem_ring *ring;
    tandem_topic *topic;
} any_queue;

/* Reads as much of the identity as there is, even if the status says that it is unsound. */
static tandem_status identify(const task *t, uint32_t flags, file_access wanted, location *where,
                              identity *found) {
    memset(found, 0, sizeof *found);
    int file;
    tandem_status status = locate(t, flags | TANDEM_MUST_EXIST, where);
    if (status == TANDEM_OK) {
        status = open_file(t, where, wanted, &file);
    }
    if (status == TANDEM_OK) {
        status = read_identity(t, file, found);
        close(file);
    }
    return status;
}

/* To write to a ring, the caller has to open it as its receiver. */
static tandem_status open_any_queue(const task *t, uint32_t flags, file_access wanted,
                                    any_queue *q) {
    *q = (any_queue){NULL, NULL, NULL};
    location where;
    identity found;
    tandem_status status = identify(t, flags, wanted, &where, &found);
    if (status != TANDEM_OK) {
        return status;
    }
    if (found.kind == TANDEM_RING) {
        tandem_queue_options options = admin_options(flags);
        uint32_t role = wanted == READ_ONLY ? NO_ROLE : TANDEM_RECEIVER;
        return ring_attach(t->name, role, &options, &q->ring, t->error);
    }
    return found.kind == TANDEM_FIFO ? fifo_open_for_admin(t, flags, wanted, &q->fifo)
                                     : topic_open_for_admin(t, flags, wanted, &q->topic);
}

/* Opens to read, but first recovers a FIFO's dead peers if it may write. Only a recovery shows
 * whether their journal slots are sound. */
static tandem_status open_recovered(const task *t, uint32_t flags, any_queue *q) {
    tandem_status status = open_any_queue(t, flags, READ_ONLY, q);
    if (status != TANDEM_OK || q->fifo == NULL || !fifo_has_dead_peer(q->fifo)) {
        return status;
    }
    tandem_fifo *recoverer = NULL;
    status = fifo_open_for_admin(t, flags, READ_WRITE, &recoverer);
    tandem_fifo_close(recoverer);
    if (status != TANDEM_BAD_FILE) {
        return TANDEM_OK;
    }
    tandem_fifo_close(q->fifo);
    return status;
}

/* Closes the queue, and explains a failure that was met while it was open. */
static tandem_status close_any_queue(const task *t, any_queue q, tandem_status status) {
    tandem_fifo_close(q.fifo);
    tandem_ring_close(q.ring);
    tandem_topic_close(q.topic);
    if (status == TANDEM_OK) {
        return status;
    }
    return FAIL(t, status, "%s",
                status == TANDEM_BAD_FILE ? "it is corrupt" : tandem_status_text(status));
}

tandem_status inspect_queue(queue *q, tandem_queue_stats *stats, stats_visitor s) {
    uint32_t kind = (uint32_t)q->identity.kind;
    if (kind == TANDEM_TOPIC) {
        tandem_status status = tandem_topic_stat((tandem_topic *)q, stats);
        return status == TANDEM_OK ? topic_visit_stats((tandem_topic *)q, s) : status;
    }
    tandem_status status = kind == TANDEM_FIFO ? tandem_fifo_stat((tandem_fifo *)q, stats)
                                               : tandem_ring_stat((tandem_ring *)q, stats);
    if (status == TANDEM_OK && s.on_holder != NULL) {
        if (kind == TANDEM_FIFO) {
            fifo_find_holders((tandem_fifo *)q, s.on_holder, s.context);
        } else {
            ring_find_holder((tandem_ring *)q, s.on_holder, s.context);
        }
    }
    return status;
}

tandem_status inspect_named_queue(const char *name, uint32_t flags, tandem_queue_stats *stats,
                                  stats_visitor s, tandem_error *error) {
    task t = {"read", name, error};
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, READ_ONLY, &q);
    if (status != TANDEM_OK) {
        return status;
    }
    queue *opened = q.fifo != NULL   ? &q.fifo->queue
                    : q.ring != NULL ? &q.ring->queue
                                     : &q.topic->queue;
    return close_any_queue(&t, q, inspect_queue(opened, stats, s));
}

tandem_status tandem_queue_stat(const char *name, uint32_t flags, tandem_queue_stats *stats,
                                tandem_error *error) {
    return inspect_named_queue(name, flags, stats, (stats_visitor){0}, error);
}

tandem_status tandem_queue_holders(const char *name, uint32_t flags, holder_visitor on_holder,
                                   void *context, tandem_error *error) {
    tandem_queue_stats unused;
    stats_visitor s = {.on_holder = on_holder, .context = context};
    return inspect_named_queue(name, flags, &unused, s, error);
}

tandem_status tandem_queue_peek(const char *name, uint32_t flags, tandem_handler handler,
                                void *context, size_t limit, tandem_error *error) {
    task t = {"peek at", name, error};
    if (handler == NULL) {
        return FAIL(&t, TANDEM_INVALID, "there is no handler");
    }
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, READ_ONLY, &q);
    if (status != TANDEM_OK) {
        return status;
    }
    sample s = {.wanted = limit};
    status = q.fifo != NULL   ? fifo_sample(q.fifo, &s)
             : q.ring != NULL ? ring_sample(q.ring, &s)
                              : topic_sample(q.topic, &s);
    status = close_any_queue(&t, q, status);
    if (status == TANDEM_OK) {
        sample_hand_over(&s, handler, context);
    }
    sample_free(&s);
    return status;
}

tandem_status tandem_queue_check(const char *name, uint32_t flags, tandem_error *error) {
    task t = {"use", name, error};
    any_queue q;
    tandem_status status = open_recovered(&t, flags, &q);
    if (status != TANDEM_OK) {
        return status;
    }
    const char *fault = q.fifo != NULL   ? fifo_verify(q.fifo)
                        : q.ring != NULL ? ring_verify(q.ring)
                                         : topic_verify(q.topic);
    close_any_queue(&t, q, TANDEM_OK);
    return fault == NULL ? TANDEM_OK : FAIL(&t, TANDEM_BAD_FILE, "%s", fault);
}

static bool ignore(void *context, const void *data, size_t length) {
    (void)context;
    (void)data;
    (void)length;
    return true;
}

static tandem_status clear_ring(tandem_ring *ring, uint64_t *discarded) {
    size_t acknowledged;
    tandem_status status =
        tandem_ring_drain(ring, ignore, NULL, SIZE_MAX, &acknowledged, TANDEM_NO_WAIT);
    *discarded = acknowledged;
    return status == TANDEM_EMPTY ? TANDEM_OK : status;
}

tandem_status tandem_queue_clear(const char *name, uint32_t flags, uint64_t *discarded,
                                 tandem_error *error) {
    task t = {"clear", name, error};
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, READ_WRITE, &q);
    if (status == TANDEM_BUSY) {
        return FAIL(&t, status, "only a ring's receiver can empty it; stop the receiver first");
    }
    if (status != TANDEM_OK) {
        return status;
    }
    if (q.topic != NULL) {
        status = topic_clear(q.topic, &t, discarded);
        tandem_topic_close(q.topic);
        return status;
    }
    status = q.fifo != NULL ? tandem_fifo_clear(q.fifo, discarded) : clear_ring(q.ring, discarded);
    return close_any_queue(&t, q, status);
}

tandem_status tandem_queue_remove(const char *name, uint32_t flags, tandem_error *error) {
    task t = {"remove", name, error};
    location where;
    identity found;
    tandem_status status = identify(&t, flags, READ_WRITE, &where, &found);
    /* A damaged queue can be removed, but not a file that is not a queue. */
    if (memcmp(found.magic, FILE_MAGIC, sizeof found.magic) != 0) {
        return status;
    }
    return unlink(where.path) == 0 ? TANDEM_OK : FAIL_ERRNO(&t, errno, "deleting %s", where.path);
}
