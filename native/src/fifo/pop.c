/* Walks from the left of the list: to take a batch, or to copy messages that stay.
 *
 * The walk that finds the batch takes longer than a send, so it would never survive the header's
 * count. It does not have to: only a pop can change what lies behind the left end, and a popped
 * node gets a new tag before it is in the list again. So a walk stands for as long as the left end
 * is the same cell with the same tag, and only the CAS is repeated. */
#include "fifo/list.h"

typedef struct walk {
    uint32_t first;
    uint64_t tag;
    uint32_t last;
    uint32_t count;
    uint32_t first_length;
    bool is_sound;
} walk;

/* Walks from the left end toward `right`, within the limits of a batch. */
static bool walk_batch(const tandem_fifo *fifo, uint32_t right, size_t limit, walk *w) {
    uint32_t cell = w->first;
    position expected = position_of(node_at(fifo, cell));
    size_t bytes = 0;
    uint32_t fetched = cell;
    for (w->count = 0; w->count < limit;) {
        /* Messages mostly lie in address order. Beyond the right end, the sender is writing. */
        fetched = fetched > cell ? fetched : cell;
        while (fetched < right && fetched < cell + PREFETCH_CELLS) {
            __builtin_prefetch(cell_at(fifo, ++fetched));
        }
        fragment f;
        if (!first_fragment(fifo, cell, &f) || !has_sound_fragments(fifo, f) ||
            !same_position(position_of(node_at(fifo, cell)), expected)) {
            /* What came before the damage is still delivered. */
            break;
        }
        uint32_t length = length_of(&f);
        bytes += copy_record_bytes(length);
        if (w->count == 0) {
            w->first_length = length;
        } else if (bytes > MAX_BATCH_BYTES) {
            break;
        }
        w->last = cell;
        w->count++;
        if (cell == right) {
            break;
        }
        expected = advanced(expected, length);
        cell = read32(&node_at(fifo, cell)->next);
    }
    return w->count > 0;
}

/* Reads the header, and says whether the left end is still the one that the walk began at. */
static tandem_status confirm(const tandem_fifo *fifo, const walk *w, wide_header *seen) {
    cpu_fence(ACQUIRE); /* the walk's loads come first */
    if (!read_list(fifo, seen)) {
        return TANDEM_BAD_FILE;
    }
    bool same = !is_empty(seen) && seen->left == w->first &&
                read64(&node_at(fifo, w->first)->tag) == w->tag;
    return same ? TANDEM_OK : TANDEM_MISMATCH;
}

static tandem_status detach(tandem_fifo *fifo, const walk *w, size_t longest, batch *taken) {
    lane *l = taken->lane;
    for (;;) {
        wide_header seen;
        tandem_status status = confirm(fifo, w, &seen);
        if (status != TANDEM_OK) {
            return status;
        }
        if (!w->is_sound || !finish_push(fifo, &seen)) {
            return TANDEM_BAD_FILE;
        }
        if (w->first_length > longest) {
            return TANDEM_TOO_LARGE;
        }
        write64(&l->intent, 0);
        write32(&l->first, w->first);
        write32(&l->count, w->count);
        write32(&l->finished, 0);
        enter_phase(l, POPPING);
        taken->more_waiting = w->last != seen.right;
        if (taken->more_waiting ? swing(fifo, l, &seen, LIST_STABLE,
                                        read32(&node_at(fifo, w->last)->next), seen.right)
                                : swing(fifo, l, &seen, LIST_EMPTY, 0, 0)) {
            enter_phase(l, HOLDING);
            taken->first = w->first;
            taken->count = w->count;
            return TANDEM_OK;
        }
        enter_phase(l, IDLE);
        queue_note_taken(&fifo->queue, LONGEST_RUN, false); /* a lost race means a stream */
    }
}

/* Sets a walk on the left end. TANDEM_MISMATCH if that changed meanwhile. */
ALWAYS_INLINE tandem_status begin_walk(const tandem_fifo *fifo, walk *w, wide_header *seen) {
    if (!read_list(fifo, seen)) {
        return TANDEM_BAD_FILE;
    }
    if (is_empty(seen)) {
        return TANDEM_EMPTY;
    }
    /* The tag is read before the header that the walk relies on, so that it vouches for that too.
     */
    *w = (walk){.first = seen->left, .tag = read64(&node_at(fifo, seen->left)->tag)};
    return confirm(fifo, w, seen);
}

/* TANDEM_MISMATCH if another receiver got there first. */
static tandem_status try_pop(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                             size_t *first_length) {
    wide_header seen;
    walk w;
    tandem_status status = begin_walk(fifo, &w, &seen);
    if (status != TANDEM_OK) {
        return status;
    }
    /* Only a corrupt link leads to a freed message, and following it could go round for ever. */
    w.is_sound = cpu_load8(&fifo->marks[w.first]) == USED_MARK && finish_push(fifo, &seen) &&
                 walk_batch(fifo, seen.right, limit, &w);
    TEST_POINT("receive.walked");
    *first_length = w.first_length;
    return detach(fifo, &w, longest, taken);
}

bool fifo_look_for_messages(tandem_fifo *fifo) {
    pace_before_look(&fifo->queue.pace);
    fifo_patrol(fifo);
    /* Sequentially consistent: this is the look that follows the arming of a bell. */
    return status_in(cpu_load64(&fifo->file->header.control, SEQ_CST)) != LIST_EMPTY;
}

tandem_status fifo_take(tandem_fifo *fifo, size_t limit, size_t longest, batch *taken,
                        size_t *first_length) {
    if (UNLIKELY(queue_is_shut_down(&fifo->queue))) {
        return TANDEM_CLOSED;
    }
    if (!fifo_look_for_messages(fifo)) {
        return TANDEM_EMPTY;
    }
    taken->lane = enter_lane(fifo, SENDER_LANES, RECEIVER_LANES);
    if (UNLIKELY(taken->lane == NULL)) {
        return TANDEM_BUSY;
    }
    TEST_POINT("receive.entered");
    limit = limit < MAX_BATCH_MESSAGES ? limit : MAX_BATCH_MESSAGES;
    backoff delay = FIRST_DELAY;
    tandem_status status;
    while ((status = try_pop(fifo, limit, longest, taken, first_length)) == TANDEM_MISMATCH) {
        back_off(&delay);
        limit = (limit + 1) / 2; /* a long walk loses to every shorter one */
    }
    if (status == TANDEM_OK) {
        TEST_POINT("receive.holding");
        queue_note_taken(&fifo->queue, taken->count, !taken->more_waiting);
        bell_ring(&fifo->queue, ROOM_BELL);
    } else {
        leave_lane(taken->lane);
    }
    return status;
}

/* As in a walk, what was read stands if the left end is still the same cell with the same tag. */
static tandem_status try_peek(tandem_fifo *fifo, void *buffer, size_t size, size_t *length) {
    wide_header seen;
    walk w;
    tandem_status status = begin_walk(fifo, &w, &seen);
    if (status != TANDEM_OK) {
        return status;
    }
    fragment f;
    bool is_sound = first_fragment(fifo, w.first, &f);
    *length = is_sound ? length_of(&f) : 0;
    is_sound = is_sound && (*length > size || copy_payload(fifo, f, buffer));
    status = confirm(fifo, &w, &seen); /* or the copy may be torn */
    if (status != TANDEM_OK) {
        return status;
    }
    if (!is_sound) {
        return TANDEM_BAD_FILE;
    }
    return *length > size ? TANDEM_TOO_LARGE : TANDEM_OK;
}

tandem_status fifo_peek(tandem_fifo *fifo, void *buffer, size_t size, size_t *length) {
    fifo_patrol(fifo);
    tandem_status status;
    do {
        status = try_peek(fifo, buffer, size, length);
    } while (status == TANDEM_MISMATCH);
    return status;
}

static tandem_status begin_copy(tandem_fifo *fifo, fifo_cursor *cursor) {
    fifo_patrol(fifo);
    wide_header seen;
    walk w;
    tandem_status status = begin_walk(fifo, &w, &seen);
    if (status != TANDEM_OK) {
        return status;
    }
    *cursor = (fifo_cursor){w.tag, w.first, seen.right, w.first, 0, start_of(fifo, &seen)};
    return finish_push(fifo, &seen) ? TANDEM_OK : TANDEM_BAD_FILE;
}

/* The positions rule out a cycle, and the count of cells bounds a copy of messages that overlap. */
static tandem_status copy_next(const tandem_fifo *fifo, fifo_cursor *cursor, char *record,
                               size_t room, size_t *bytes) {
    uint32_t cell = cursor->next;
    fragment f;
    if (!first_fragment(fifo, cell, &f) || cpu_load8(&fifo->marks[cell]) != USED_MARK ||
        !same_position(position_of(node_at(fifo, cell)), cursor->expected) ||
        cells_for(length_of(&f)) > fifo->geometry.cell_count - cursor->cells) {
        return TANDEM_BAD_FILE;
    }
    uint32_t length = length_of(&f);
    *bytes = copy_record_bytes(length);
    if (*bytes > room) {
        return TANDEM_TOO_LARGE;
    }
    memcpy(record, &length, sizeof length);
    cursor->cells += cells_for(length);
    cursor->expected = advanced(cursor->expected, length);
    cursor->next = cell == cursor->last ? 0 : read32(&node_at(fifo, cell)->next);
    bool is_cut_short = cursor->next == 0 && cell != cursor->last;
    return !is_cut_short && copy_payload(fifo, f, record + COPY_HEADER_BYTES) ? TANDEM_OK
                                                                              : TANDEM_BAD_FILE;
}

tandem_status fifo_copy_piece(tandem_fifo *fifo, fifo_cursor *cursor, char *buffer, size_t size,
                              size_t *used) {
    *used = 0;
    tandem_status status = cursor->first == 0 ? begin_copy(fifo, cursor) : TANDEM_OK;
    if (status != TANDEM_OK || cursor->next == 0) {
        return status == TANDEM_OK ? TANDEM_EMPTY : status;
    }
    size_t bytes = 0;
    while (status == TANDEM_OK && cursor->next != 0) {
        status = copy_next(fifo, cursor, buffer + *used, size - *used, &bytes);
        *used += status == TANDEM_OK ? bytes : 0;
        TEST_POINT("copy.walking");
    }
    /* Before any verdict: what looks corrupt or too large may only be stale. */
    wide_header seen;
    tandem_status proof = confirm(fifo, &(walk){.first = cursor->first, .tag = cursor->tag}, &seen);
    if (proof != TANDEM_OK) {
        return proof;
    }
    if (status == TANDEM_TOO_LARGE && *used == 0) {
        *used = bytes;
        return TANDEM_TOO_LARGE;
    }
    return status == TANDEM_BAD_FILE ? TANDEM_BAD_FILE : TANDEM_OK;
}
