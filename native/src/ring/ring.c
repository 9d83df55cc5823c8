/* Opening, closing and inspecting a ring. */
#include "ring/ring.h"

#include <errno.h>
#include <stdlib.h>

#include "queue/error.h"
#include "queue/peers.h"

static uint64_t file_bytes(uint64_t capacity) {
    return RECORDS_OFFSET + capacity;
}

static const queue_kind RING = {TANDEM_RING, TANDEM_RING_MAX_CAPACITY, ring_capacity_for,
                                file_bytes, NULL};

typedef struct cursors {
    uint64_t released;
    uint64_t acknowledged;
    uint64_t tail;
} cursors;

/* Reads the cursors oldest first, and again if they have moved: while the oldest is unchanged, none
 * of the others can be more than a lap ahead of it. False if they are corrupt. */
static bool read_cursors(const tandem_ring *ring, cursors *c) {
    for (;;) {
        c->released = cpu_load64(&ring->file->released, ACQUIRE);
        c->acknowledged = cpu_load64(&ring->file->acknowledged, ACQUIRE);
        uint64_t stored_tail = cpu_load64(&ring->file->tail, ACQUIRE);
        c->tail = stored_tail;
        tandem_message uncounted; /* by TAIL_LAGS, there may be one */
        if (c->tail % RECORD_ALIGNMENT == 0 &&
            ring_read(ring, &c->tail, &uncounted) != TANDEM_BAD_FILE &&
            are_in_order(ring->records.capacity, c->released, c->tail) &&
            are_in_order(ring->records.capacity, c->released, c->acknowledged) &&
            are_in_order(ring->records.capacity, c->acknowledged, c->tail)) {
            return true;
        }
        if (c->released == cpu_load64(&ring->file->released, RELAXED) &&
            stored_tail == cpu_load64(&ring->file->tail, RELAXED)) {
            return false;
        }
    }
}

static tandem_status take_role(tandem_ring *ring, uint32_t role, const task *t) {
    int refusal = role == NO_ROLE ? 0 : liveness_try_lock(&ring->queue, role);
    if (refusal == EAGAIN) {
        return FAIL(t, TANDEM_BUSY, "a ring has one %s, and it has one already; a FIFO takes many",
                    role == TANDEM_SENDER ? "sender" : "receiver");
    }
    if (refusal != 0) {
        return FAIL_ERRNO(t, refusal, "locking it");
    }
    cursors c;
    if (!read_cursors(ring, &c)) {
        return FAIL(t, TANDEM_BAD_FILE, "its cursors are corrupt");
    }
    if (role == NO_ROLE) {
        return TANDEM_OK;
    }
    ring->role = role;
    event_count_use_remote_fences(&ring->queue);
    /* Relaxed: the kernel's lock orders one holder after another. */
    if (cpu_exchange32(&ring->file->attached[role], attachment_of(&ring->queue), RELAXED) != 0) {
        count_recovery(&ring->queue);
    }
    /* Publishing again makes up for a previous holder that died before it released or notified. */
    if (role == TANDEM_SENDER) {
        ring->cursor = c.tail;
        ring->released = c.released;
        ring_publish(ring, &ring->file->tail, MESSAGES_EVENT);
    } else {
        ring->cursor = c.acknowledged;
        ring_publish(ring, &ring->file->released, ROOM_EVENT);
    }
    return TANDEM_OK;
}

tandem_status ring_attach(const char *name, uint32_t role, const tandem_queue_options *options,
                          tandem_ring **opened, tandem_error *error) {
    task t = {"open", name, error};
    if (!cpu_has(CPU_ATOMIC64)) {
        return FAIL(&t, TANDEM_UNSUPPORTED, "a ring needs 64-bit atomics, which %s lacks",
                    CPU_NAME);
    }
    tandem_ring *ring = calloc(1, sizeof *ring);
    if (ring == NULL) {
        return FAIL(&t, TANDEM_NO_SPACE, "out of memory");
    }
    ring->queue.access = role == NO_ROLE ? READ_ONLY : READ_WRITE;
    tandem_status status = queue_open(&ring->queue, name, options, &RING, error);
    if (status != TANDEM_OK) {
        free(ring);
        return status;
    }
    ring->role = NO_ROLE;
    ring->file = (ring_file *)ring->queue.head;
    ring->records =
        (records){(char *)ring->file + RECORDS_OFFSET, (uint32_t)ring->queue.identity.capacity};
    status = take_role(ring, role, &t);
    if (status == TANDEM_OK) {
        *opened = ring;
    } else {
        tandem_ring_close(ring);
    }
    return status;
}

tandem_status tandem_ring_open(const char *name, tandem_ring_role role,
                               const tandem_queue_options *options, tandem_ring **ring,
                               tandem_error *error) {
    if (role != TANDEM_SENDER && role != TANDEM_RECEIVER) {
        task t = {"open", name, error};
        return FAIL(&t, TANDEM_INVALID, "%d is not a role", (int)role);
    }
    tandem_status status = ring_attach(name, role, options, ring, error);
    if (status == TANDEM_OK) {
        queue_warm(&(*ring)->queue);
    }
    return status;
}

void tandem_ring_shutdown(tandem_ring *ring) {
    queue_shutdown(&ring->queue);
}

void tandem_ring_close(tandem_ring *ring) {
    if (ring != NULL) {
        notifier_close(&ring->notifier);
        if (ring->role != NO_ROLE && !queue_is_inherited(&ring->queue)) {
            cpu_store32(&ring->file->attached[ring->role], 0, RELAXED);
        }
        queue_close(&ring->queue);
        free(ring);
    }
}

bool tandem_ring_is_removed(const tandem_ring *ring) {
    return queue_is_removed(&ring->queue);
}

size_t tandem_ring_max_message_length(const tandem_ring *ring) {
    return ring_max_length(ring);
}

tandem_status tandem_ring_stat(tandem_ring *ring, tandem_queue_stats *stats) {
    if (queue_is_shut_down(&ring->queue)) {
        return TANDEM_CLOSED;
    }
    /* Acquire, and first: it must not be newer than the tail. */
    uint64_t older_count = cpu_load64(&ring->file->sent_by_last_wrap, ACQUIRE);
    cursors c;
    if (!read_cursors(ring, &c)) {
        return TANDEM_BAD_FILE;
    }
    queue_stat(&ring->queue, stats);
    stats->peers += ring->role != NO_ROLE;
    stats->max_message_length = ring_max_length(ring);
    stats->messages = messages_in(c.tail) - messages_in(c.acknowledged);
    stats->bytes = bytes_in(c.tail) - bytes_in(c.acknowledged);
    stats->sent = widen_count(older_count, messages_in(c.tail));
    stats->received = stats->sent - stats->messages;
    return TANDEM_OK;
}

const char *ring_verify(const tandem_ring *ring) {
    cursors c;
    if (!read_cursors(ring, &c)) {
        return "its cursors are corrupt";
    }
    tandem_message message;
    for (uint64_t cursor = c.acknowledged; cursor != c.tail;) {
        if (ring_read(ring, &cursor, &message) != TANDEM_OK ||
            !are_in_order(ring->records.capacity, cursor, c.tail)) {
            /* If the receiver has moved on, the sender may have overwritten what we read. */
            cpu_fence(ACQUIRE);
            bool has_moved = cpu_load64(&ring->file->acknowledged, RELAXED) != c.acknowledged;
            return has_moved ? NULL : "a message has a corrupt length or sequence number";
        }
    }
    return NULL;
}

/* Only in the middle of a drain is `acknowledged` ahead of `released`. During its first message,
 * the file is as if that had not been taken. */
void ring_find_holder(const tandem_ring *ring, holder_visitor visit, void *context) {
    const uint32_t *word = &ring->file->attached[TANDEM_RECEIVER];
    uint32_t attached = cpu_load32(word, ACQUIRE);
    cursors c;
    /* `released` is read again, or a whole drain could have passed between the two loads. */
    if (attached == 0 || !read_cursors(ring, &c) || c.acknowledged == c.released ||
        c.acknowledged == c.tail || c.released != cpu_load64(&ring->file->released, ACQUIRE)) {
        return;
    }
    TEST_POINT("holders.read");
    bool is_alive =
        ring->role == TANDEM_RECEIVER || liveness_is_locked_by_other(&ring->queue, TANDEM_RECEIVER);
    if (attached == cpu_load32(word, RELAXED)) { /* or it has closed, rather than died */
        visit(context, &(tandem_holder_stats){"", 1, process_in(attached), is_alive});
    }
}

typedef struct unread {
    record_source source; /* first, so that is_unread can find the rest */
    const ring_file *file;
    uint64_t start;
} unread;

/* A record is neither cleared nor overwritten until `acknowledged` has passed it. */
static bool is_unread(const record_source *source, uint64_t cursor) {
    const unread *u = (const unread *)source;
    cpu_fence(ACQUIRE); /* the record's loads come first */
    uint64_t acknowledged = cpu_load64(&u->file->acknowledged, RELAXED);
    return are_in_order(source->records.capacity, u->start, acknowledged) &&
           are_in_order(source->records.capacity, acknowledged, cursor);
}

static tandem_status copy_unread(void *source, sample *s) {
    const tandem_ring *ring = source;
    cursors c;
    if (!read_cursors(ring, &c)) {
        return TANDEM_BAD_FILE;
    }
    unread u = {{ring->records, c.tail, is_unread}, ring->file, c.acknowledged};
    return sample_records(s, &u.source, &c.acknowledged, messages_in(c.tail));
}

tandem_status ring_sample(tandem_ring *ring, sample *s) {
    return sample_take(s, copy_unread, ring);
}
