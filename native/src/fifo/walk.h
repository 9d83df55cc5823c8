/* A walk from the left of the list: to take a batch, or to copy messages that stay.
 *
 * A walk takes longer than a send, so on a busy list it would always fail if the header's count had
 * to stay the same. That is not needed, since only a pop can change the messages after the left
 * end. So, by FRESH_TAG, a walk remains valid for as long as the left end is the same cell with the
 * same tag, and only a pop's CAS is retried. */
#ifndef TANDEM_FIFO_WALK_H
#define TANDEM_FIFO_WALK_H

#include "fifo/list.h"

typedef struct walk {
    uint32_t first;
    uint64_t tag;
    uint32_t last;
    uint32_t count;
    uint32_t first_length;
    bool is_sound;
} walk;

/* Reads the header, and says whether the left end is still the one that the walk began at. */
static inline tandem_status confirm(const tandem_fifo *fifo, const walk *w, wide_header *seen) {
    cpu_fence(ACQUIRE); /* the walk's loads come first */
    if (!read_list(fifo, seen)) {
        return TANDEM_BAD_FILE;
    }
    bool same = !is_empty(seen) && seen->left == w->first &&
                read64(&node_at(fifo, w->first)->tag) == w->tag;
    return same ? TANDEM_OK : TANDEM_MISMATCH;
}

/* The link that a push has left missing, by ONE_GAP, for a reader that may not repair it. */
typedef struct gap {
    uint32_t from;
    uint32_t to;
} gap;

#define NO_GAP ((gap){0, 0})

/* The result is valid for as long as the snapshot's right end is in the list. */
static inline gap gap_in(const tandem_fifo *fifo, const wide_header *seen) {
    const node *right = node_at(fifo, seen->right);
    return status_in(seen->control) == LIST_PUSHED
               ? (gap){read32(&right->after), read32(&right->batch_first)}
               : NO_GAP;
}

static inline uint32_t cell_after(const tandem_fifo *fifo, uint32_t cell, gap g) {
    return cell == g.from ? g.to : read32(&node_at(fifo, cell)->next);
}

/* Starts a walk at the left end. TANDEM_MISMATCH if that changed meanwhile. */
ALWAYS_INLINE tandem_status begin_walk(const tandem_fifo *fifo, walk *w, wide_header *seen) {
    if (!read_list(fifo, seen)) {
        return TANDEM_BAD_FILE;
    }
    if (is_empty(seen)) {
        return TANDEM_EMPTY;
    }
    /* The walk relies on the header that confirm reads. The tag is read first, so that an unchanged
     * tag validates that header too. */
    *w = (walk){.first = seen->left, .tag = read64(&node_at(fifo, seen->left)->tag)};
    return confirm(fifo, w, seen);
}

#endif
