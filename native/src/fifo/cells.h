/* The allocator: one mark for each cell.
 *
 * Cells change hands as MARKED says: FREE, lane, USED when reserved, and USED, lane, FREE when
 * freed. */
#ifndef TANDEM_FIFO_CELLS_H
#define TANDEM_FIFO_CELLS_H

#include "fifo/message.h"

/* Gives the mark to the next free stretch, of about `wanted` cells at most. Empty if none is free.
 */
stretch reserve_cells(tandem_fifo *fifo, uint8_t mark, uint32_t wanted);

enum {
    MARKS_PER_WORD = 8
};

ALWAYS_INLINE uint64_t *word_of(const tandem_fifo *fifo, uint32_t cell) {
    return (uint64_t *)fifo->marks + cell / MARKS_PER_WORD;
}

ALWAYS_INLINE uint64_t repeated(uint8_t mark) {
    return mark * UINT64_C(0x0101010101010101);
}

/* The caller must own the cells. Not memset, which may store a byte twice: a cell freed once can be
 * another lane's by then. */
ALWAYS_INLINE void mark_cells(tandem_fifo *fifo, stretch cells, uint8_t mark) {
    if (mark == FREE_MARK) {
        /* Our reads of the cells come before their next owner's writes. */
        cpu_fence(RELEASE);
    }
    for (uint32_t cell = cells.start; cell < cells.end;) {
        if (cells.end - cell >= MARKS_PER_WORD && cell % MARKS_PER_WORD == 0) {
            write64(word_of(fifo, cell), repeated(mark));
            cell += MARKS_PER_WORD;
        } else {
            cpu_store8(&fifo->marks[cell++], mark);
        }
        TEST_POINT("cells.marking");
    }
}

/* Marks the cells of `count` linked messages, which the caller owns. Sets `*whole` to them if they
 * are one stretch, and to an empty stretch if not. False if the messages are corrupt. */
bool mark_messages(tandem_fifo *fifo, uint32_t first, uint32_t count, uint8_t mark, stretch *whole);

/* Searches the whole map. The caller must own the lane whose mark is `from`. */
void replace_marks(tandem_fifo *fifo, uint8_t from, uint8_t to);

uint32_t count_taken_cells(const tandem_fifo *fifo);

ALWAYS_INLINE uint64_t pack_stretch(stretch cells) {
    return join_halves(cells.start, cells.end);
}

/* False if the word is not a stretch of this file. */
ALWAYS_INLINE bool unpack_stretch(const tandem_fifo *fifo, uint64_t word, stretch *cells) {
    *cells = (stretch){half_of(word, 0), half_of(word, 1)};
    return cells->start <= cells->end && cells->end <= fifo->geometry.cell_count &&
           (cells->start >= FIRST_CELL || cells->end == 0);
}

#endif
