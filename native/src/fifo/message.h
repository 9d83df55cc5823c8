/* A message's node and fragments. Whatever is read has its bounds checked. */
#ifndef TANDEM_FIFO_MESSAGE_H
#define TANDEM_FIFO_MESSAGE_H

#include "fifo/journal_slot.h"
#include "queue/copy.h"

/* Adjacent cells. */
typedef struct extent {
    uint32_t start;
    uint32_t end;
} extent;

/* A cursor over the extents of one message. */
typedef struct fragment {
    extent cells;
    char *bytes; /* the payload in these cells */
    uint32_t byte_count;
    uint32_t bytes_after;
    uint32_t next;
} fragment;

ALWAYS_INLINE bool is_cell(const tandem_fifo *fifo, uint32_t cell) {
    return LIKELY(cell - FIRST_CELL < fifo->geometry.cell_count - FIRST_CELL);
}

ALWAYS_INLINE char *cell_at(const tandem_fifo *fifo, uint32_t cell) {
    return fifo->cells + (size_t)cell * CELL_BYTES;
}

ALWAYS_INLINE node *node_at(const tandem_fifo *fifo, uint32_t cell) {
    return (node *)cell_at(fifo, cell);
}

/* The cell that lies this many links on. It is unchecked, like any link. */
static inline uint32_t follow_links(const tandem_fifo *fifo, uint32_t cell, uint32_t links) {
    for (; links > 0 && is_cell(fifo, cell); links--) {
        cell = read32(&node_at(fifo, cell)->next);
    }
    return cell;
}

ALWAYS_INLINE position position_of(const node *n) {
    return (position){read32(&n->position.messages), read32(&n->position.cells)};
}

ALWAYS_INLINE void set_position(node *n, position p) {
    write32(&n->position.messages, p.messages);
    write32(&n->position.cells, p.cells);
}

ALWAYS_INLINE void write_node(node *n, uint64_t tag, uint32_t next, uint32_t length, position at) {
    write64(&n->tag, tag);
    /* Release, for this link and any later one: a stalled helper must not find the old tag beside
     * either. */
    cpu_store32(&n->next, next, RELEASE);
    write32(&n->length, length);
    set_position(n, at);
    TEST_POINT("send.writing");
}

/* For a sender. The nearer prefetch takes back the cache lines that a receiver's CPU has fetched
 * past the right end. */
ALWAYS_INLINE void prefetch_after(const node *n) {
    cpu_prefetch_for_write((const char *)n + (size_t)PREFETCH_CELLS * CELL_BYTES);
    cpu_prefetch_for_write((const char *)n + (size_t)PREFETCH_CELLS / 4 * CELL_BYTES);
}

ALWAYS_INLINE position advanced(position p, uint32_t length) {
    return (position){p.messages + 1, p.cells + cells_for(length)};
}

ALWAYS_INLINE position minus(position a, position b) {
    return (position){a.messages - b.messages, a.cells - b.cells};
}

ALWAYS_INLINE bool same_position(position a, position b) {
    return a.messages == b.messages && a.cells == b.cells;
}

/* Reads the fragment whose header is `offset` bytes into `cell`, with `length` bytes to come. Its
 * `bytes` are NULL if it is corrupt. It is returned by value, so that it can stay in registers. */
static inline fragment fragment_at(const tandem_fifo *fifo, uint32_t cell, size_t offset,
                                   uint32_t length) {
    fragment corrupt = {.bytes = NULL};
    if (!is_cell(fifo, cell)) {
        return corrupt;
    }
    fragment_header *header = (fragment_header *)(cell_at(fifo, cell) + offset);
    uint32_t cells = read32(&header->cells);
    if (cells == 0 || cells > fifo->geometry.cell_count - cell) {
        return corrupt;
    }
    uint64_t room = (uint64_t)cells * CELL_BYTES - offset - sizeof *header;
    uint32_t here = length < room ? length : (uint32_t)room;
    fragment f = {
        {cell, cell + cells}, (char *)(header + 1), here, length - here, read32(&header->next)};
    return room - here < CELL_BYTES ? f : corrupt;
}

ALWAYS_INLINE bool read_fragment(const tandem_fifo *fifo, uint32_t cell, size_t offset,
                                 uint32_t length, fragment *f) {
    fragment found = fragment_at(fifo, cell, offset, length);
    *f = found;
    return found.bytes != NULL;
}

ALWAYS_INLINE bool first_fragment(const tandem_fifo *fifo, uint32_t cell, fragment *f) {
    if (UNLIKELY(!is_cell(fifo, cell))) {
        return false;
    }
    node *n = node_at(fifo, cell);
    uint32_t length = read32(&n->length);
    if (UNLIKELY(length > fifo->geometry.max_length)) {
        return (length & ~SPLIT) <= fifo->geometry.max_length &&
               read_fragment(fifo, cell, sizeof(node), length & ~SPLIT, f);
    }
    *f = (fragment){{cell, cell + cells_for(length)}, (char *)(n + 1), length, 0, 0};
    return f->cells.end <= fifo->geometry.cell_count;
}

/* Requires f->bytes_after > 0. Each fragment holds some bytes, so a cycle cannot be endless. */
ALWAYS_INLINE bool next_fragment(const tandem_fifo *fifo, fragment *f) {
    return read_fragment(fifo, f->next, 0, f->bytes_after, f);
}

/* The length of the message, given its first fragment. */
ALWAYS_INLINE uint32_t length_of(const fragment *first) {
    return first->byte_count + first->bytes_after;
}

ALWAYS_INLINE bool has_sound_fragments(const tandem_fifo *fifo, fragment f) {
    while (UNLIKELY(f.bytes_after > 0)) {
        if (!next_fragment(fifo, &f)) {
            return false;
        }
    }
    return true;
}

ALWAYS_INLINE bool copy_payload(const tandem_fifo *fifo, fragment f, char *target) {
    copy_bytes(target, f.bytes, f.byte_count);
    while (UNLIKELY(f.bytes_after > 0)) {
        target += f.byte_count;
        if (!next_fragment(fifo, &f)) {
            return false;
        }
        memcpy(target, f.bytes, f.byte_count);
    }
    return true;
}

#endif
