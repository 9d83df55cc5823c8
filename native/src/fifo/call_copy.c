/* The calls that copy messages and leave them in the list: the first one, or all. */
#include "fifo/walk.h"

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
