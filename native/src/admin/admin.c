/* Upkeep by name, for a queue of any kind. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "fifo/fifo.h"
#include "queue/file.h"
#include "ring/ring.h"
#include "topic/topic.h"

/* One of them is set. */
typedef struct any_queue {
    tandem_fifo *fifo;
    tandem_ring *ring;
    tandem_topic *topic;
} any_queue;

/* Reads as much of the identity as there is, even if the status says that it is unsound. */
static tandem_status identify(const task *t, uint32_t flags, location *where, identity *found) {
    memset(found, 0, sizeof *found);
    int file;
    tandem_status status = locate(t, flags | TANDEM_MUST_EXIST, where);
    if (status == TANDEM_OK) {
        status = open_file(t, where, &file);
    }
    if (status == TANDEM_OK) {
        status = read_identity(t, file, found);
        close(file);
    }
    return status;
}

static tandem_status open_any_queue(const task *t, uint32_t flags, uint32_t ring_role,
                                    any_queue *q) {
    *q = (any_queue){NULL, NULL, NULL};
    location where;
    identity found;
    tandem_status status = identify(t, flags, &where, &found);
    if (status != TANDEM_OK) {
        return status;
    }
    if ((uint32_t)found.kind == TANDEM_TOPIC) {
        return topic_look_on(t, flags, &q->topic);
    }
    tandem_queue_options options = {.flags = (flags & TANDEM_PATH) | TANDEM_MUST_EXIST};
    return found.kind == TANDEM_FIFO
               ? fifo_attach(t->name, &options, &q->fifo, t->error)
               : ring_attach(t->name, ring_role, &options, &q->ring, t->error);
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

tandem_status tandem_queue_stat(const char *name, uint32_t flags, tandem_queue_stats *stats,
                                tandem_error *error) {
    task t = {"read", name, error};
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, NO_ROLE, &q);
    if (status != TANDEM_OK) {
        return status;
    }
    status = q.fifo != NULL   ? tandem_fifo_stat(q.fifo, stats)
             : q.ring != NULL ? tandem_ring_stat(q.ring, stats)
                              : tandem_topic_stat(q.topic, stats);
    if (status == TANDEM_OK && q.fifo != NULL) {
        stats->peers--; /* this look is not a peer */
    }
    return close_any_queue(&t, q, status);
}

tandem_status tandem_queue_check(const char *name, uint32_t flags, tandem_error *error) {
    task t = {"use", name, error};
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, NO_ROLE, &q);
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
    size_t finished;
    tandem_status status =
        tandem_ring_drain(ring, ignore, NULL, SIZE_MAX, &finished, TANDEM_NO_WAIT);
    *discarded = finished;
    return status == TANDEM_EMPTY ? TANDEM_OK : status;
}

tandem_status tandem_queue_clear(const char *name, uint32_t flags, uint64_t *discarded,
                                 tandem_error *error) {
    task t = {"clear", name, error};
    any_queue q;
    tandem_status status = open_any_queue(&t, flags, TANDEM_RECEIVER, &q);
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
    tandem_status status = identify(&t, flags, &where, &found);
    /* A damaged queue can be removed, but not a file that is somebody's own. */
    if (memcmp(found.magic, FILE_MAGIC, sizeof found.magic) != 0) {
        return status;
    }
    return unlink(where.path) == 0 ? TANDEM_OK : FAIL_ERRNO(&t, errno, "deleting %s", where.path);
}
