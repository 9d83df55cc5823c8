/* The allocator, which keeps one mark for each cell.
 *
 * As MARKED requires, a cell that is reserved goes from FREE_MARK to a journal slot's mark and then
 * to USED_MARK. A cell that is freed goes the opposite way. */
#ifndef TANDEM_FIFO_CELLS_H
#define TANDEM_FIFO_CELLS_H

#include "fifo/message.h"

/* Marks and returns the next free extent, of at most about `wanted` cells, or an empty one. */
extent reserve_cells(tandem_fifo *fifo, uint8_t mark, uint32_t wanted);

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
 * another journal slot's by then. */
ALWAYS_INLINE void mark_cells(tandem_fifo *fifo, extent cells, uint8_t mark) {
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
 * are one extent, and to an empty extent if not. False if the messages are corrupt. */
bool mark_messages(tandem_fifo *fifo, uint32_t first, uint32_t count, uint8_t mark, extent *whole);

/* Searches the whole map. The caller must own the journal slot whose mark is `from`. */
void replace_marks(tandem_fifo *fifo, uint8_t from, uint8_t to);

uint32_t count_taken_cells(const tandem_fifo *fifo);

ALWAYS_INLINE uint64_t pack_extent(extent cells) {
    return join_halves(cells.start, cells.end);
}

/* False if the word is not an extent of this file. */
ALWAYS_INLINE bool unpack_extent(const tandem_fifo *fifo, uint64_t word, extent *cells) {
    *cells = (extent){half_of(word, 0), half_of(word, 1)};
    return cells->start <= cells->end && cells->end <= fifo->geometry.cell_count &&
           (cells->start >= FIRST_CELL || cells->end == 0);
}

#endif
