/* The calls that copy messages and leave them in the list: the first one, some, or all. */
#include "fifo/holders.h"
#include "fifo/walk.h"

/* As in a walk, the copy is valid if the left end is still the same cell with the same tag. */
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
    fifo_check_liveness(fifo);
    tandem_status status;
    do {
        status = try_peek(fifo, buffer, size, length);
    } while (status == TANDEM_MISMATCH);
    return status;
}

static tandem_status set_cursor(const tandem_fifo *fifo, fifo_cursor *cursor, wide_header *seen) {
    walk w;
    tandem_status status = begin_walk(fifo, &w, seen);
    if (status == TANDEM_OK) {
        *cursor = (fifo_cursor){w.tag, w.first, seen->right, w.first, 0, start_of(fifo, seen)};
    }
    return status;
}

static tandem_status confirm_cursor(const tandem_fifo *fifo, const fifo_cursor *cursor) {
    wide_header seen;
    return confirm(fifo, &(walk){.first = cursor->first, .tag = cursor->tag}, &seen);
}

static tandem_status begin_copy(tandem_fifo *fifo, fifo_cursor *cursor) {
    fifo_check_liveness(fifo);
    wide_header seen;
    tandem_status status = set_cursor(fifo, cursor, &seen);
    if (status != TANDEM_OK) {
        return status;
    }
    return finish_push(fifo, &seen) ? TANDEM_OK : TANDEM_BAD_FILE;
}

/* The positions rule out a cycle, and the count of cells bounds a copy of messages that overlap. */
static bool read_next(const tandem_fifo *fifo, const fifo_cursor *cursor, fragment *f) {
    uint32_t cell = cursor->next;
    return first_fragment(fifo, cell, f) && cpu_load8(&fifo->marks[cell]) == USED_MARK &&
           same_position(position_of(node_at(fifo, cell)), cursor->expected) &&
           cells_for(length_of(f)) <= fifo->geometry.cell_count - cursor->cells;
}

/* False if the list is cut short. */
static bool step_past(const tandem_fifo *fifo, fifo_cursor *cursor, uint32_t length, gap g) {
    bool is_last = cursor->next == cursor->last;
    cursor->cells += cells_for(length);
    cursor->expected = advanced(cursor->expected, length);
    cursor->next = is_last ? 0 : cell_after(fifo, cursor->next, g);
    return is_last || cursor->next != 0;
}

static tandem_status copy_next(const tandem_fifo *fifo, fifo_cursor *cursor, char *record,
                               size_t room, size_t *bytes) {
    fragment f;
    if (!read_next(fifo, cursor, &f)) {
        return TANDEM_BAD_FILE;
    }
    uint32_t length = length_of(&f);
    *bytes = copy_record_bytes(length);
    if (*bytes > room) {
        return TANDEM_TOO_LARGE;
    }
    write_copy_header(record, length, 0);
    return step_past(fifo, cursor, length, NO_GAP) &&
                   copy_payload(fifo, f, record + COPY_HEADER_BYTES)
               ? TANDEM_OK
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
    /* Validate before reporting an error: what seems corrupt or too large may only be stale. */
    tandem_status proof = confirm_cursor(fifo, cursor);
    if (proof != TANDEM_OK) {
        return proof;
    }
    if (status == TANDEM_TOO_LARGE && *used == 0) {
        *used = bytes;
        return TANDEM_TOO_LARGE;
    }
    return status == TANDEM_BAD_FILE ? TANDEM_BAD_FILE : TANDEM_OK;
}

/* The caller must still validate the copy, and any failure, since the message may be stale. */
static tandem_status copy_unvalidated(const tandem_fifo *fifo, fragment f, sample *s) {
    char *copy = sample_make_room(s, length_of(&f));
    if (copy == NULL) {
        return TANDEM_NO_SPACE;
    }
    return copy_payload(fifo, f, copy) ? TANDEM_OK : TANDEM_BAD_FILE;
}

/* `*cells` bounds a copy of messages that overlap. */
static tandem_status sample_batch(const tandem_fifo *fifo, const held_batch *b, uint64_t *cells,
                                  sample *s) {
    uint32_t cell = follow_links(fifo, b->first, b->acknowledged);
    for (uint32_t i = b->acknowledged; i < b->count && s->wanted > 0; i++) {
        fragment f = {0};
        bool is_sound = first_fragment(fifo, cell, &f) &&
                        (*cells += cells_for(length_of(&f))) <= fifo->geometry.cell_count;
        tandem_status status = is_sound ? copy_unvalidated(fifo, f, s) : TANDEM_BAD_FILE;
        if (!is_still_held(fifo, b)) {
            return TANDEM_MISMATCH;
        }
        if (status != TANDEM_OK) {
            return status;
        }
        sample_keep(s, length_of(&f));
        cell = read32(&node_at(fifo, cell)->next);
    }
    return TANDEM_OK;
}

static tandem_status sample_list(const tandem_fifo *fifo, fifo_cursor *cursor, gap g, sample *s) {
    while (cursor->next != 0 && s->wanted > 0) {
        fragment f = {0};
        bool is_sound = read_next(fifo, cursor, &f) && step_past(fifo, cursor, length_of(&f), g);
        tandem_status status = is_sound ? copy_unvalidated(fifo, f, s) : TANDEM_BAD_FILE;
        tandem_status verdict = confirm_cursor(fifo, cursor);
        if (verdict != TANDEM_OK || status != TANDEM_OK) {
            return verdict != TANDEM_OK ? verdict : status;
        }
        sample_keep(s, length_of(&f));
    }
    return TANDEM_OK;
}

/* The list's ends are read first. A batch that returns to the list meanwhile then invalidates the
 * attempt, instead of being copied twice. */
static tandem_status try_sample(void *source, sample *s) {
    const tandem_fifo *fifo = source;
    fifo_cursor cursor = {0};
    wide_header seen;
    tandem_status status = set_cursor(fifo, &cursor, &seen);
    status = status == TANDEM_EMPTY ? TANDEM_OK : status;
    gap g = cursor.next != 0 ? gap_in(fifo, &seen) : NO_GAP;
    uint64_t cells = 0;
    /* The last journal slot to be recovered comes to the very front. */
    for (uint32_t i = JOURNAL_SLOTS; i > 0 && status == TANDEM_OK; i--) {
        held_batch b;
        if (read_batch(fifo, &fifo->file->journal_slots[i - 1], &b) && !b.is_alive) {
            status = sample_batch(fifo, &b, &cells, s);
        }
    }
    return status == TANDEM_OK ? sample_list(fifo, &cursor, g, s) : status;
}

tandem_status fifo_sample(tandem_fifo *fifo, sample *s) {
    return sample_take(s, try_sample, fifo);
}
