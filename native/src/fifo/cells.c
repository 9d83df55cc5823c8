#include "fifo/cells.h"

typedef union mark_word {
    uint64_t all;
    uint8_t mark[MARKS_PER_WORD];
} mark_word;

static bool has_mark(uint64_t word, uint8_t mark) {
    uint64_t zero_where_equal = word ^ repeated(mark);
    return ((zero_where_equal - repeated(1)) & ~zero_where_equal & repeated(0x80)) != 0;
}

/* Marks the free cells from `cell` to the next taken one or its word's end. Returns how many. */
static uint32_t reserve_in_word(const tandem_fifo *fifo, uint32_t cell, uint8_t mark) {
    uint64_t *word = word_of(fifo, cell);
    uint32_t offset = cell % MARKS_PER_WORD;
    mark_word seen = {read64(word)};
    for (;;) {
        mark_word reserved = {repeated(mark)};
        uint32_t end = MARKS_PER_WORD;
        if (offset != 0 || seen.all != repeated(FREE_MARK)) {
            reserved = seen;
            for (end = offset; end < MARKS_PER_WORD && seen.mark[end] == FREE_MARK; end++) {
                reserved.mark[end] = mark;
            }
        }
        /* Acquire: the last reader of the cells finished before it freed them. */
        if (end == offset || cpu_cas64(word, &seen.all, reserved.all, ACQUIRE)) {
            return end - offset;
        }
    }
}

/* The first free cell in the word that holds `cell`, or the next word's first cell. */
static uint32_t skip_taken(const tandem_fifo *fifo, uint32_t cell) {
    mark_word seen = {read64(word_of(fifo, cell))};
    if (!has_mark(seen.all, FREE_MARK)) {
        return (cell | (MARKS_PER_WORD - 1)) + 1;
    }
    while (seen.mark[cell % MARKS_PER_WORD] != FREE_MARK && ++cell % MARKS_PER_WORD != 0) {
    }
    return cell;
}

/* The sweep goes round the file, as the messages do, so what lies ahead was freed longest ago and
 * a lone sender's cells are in address order. */
extent reserve_cells(tandem_fifo *fifo, uint8_t mark, uint32_t wanted) {
    cpu_fence(RELEASE); /* a check that sees the new marks must see the slot taken */
    uint32_t limit = fifo->geometry.cell_count;
    uint32_t cell = read32(&fifo->file->sweep);
    for (uint32_t passed = 0; passed < limit;) {
        cell = is_cell(fifo, cell) ? cell : FIRST_CELL;
        uint32_t next = skip_taken(fifo, cell);
        if (next == cell) {
            extent got = {cell, cell};
            uint32_t reserved;
            do {
                reserved = reserve_in_word(fifo, got.end, mark);
                got.end += reserved;
            } while (reserved > 0 && got.end % MARKS_PER_WORD == 0 && got.end < limit &&
                     got.end - got.start < wanted);
            if (got.end > got.start) {
                write32(&fifo->file->sweep, got.end);
                return got;
            }
        }
        passed += next - cell;
        cell = next;
    }
    return (extent){0, 0};
}

bool mark_messages(tandem_fifo *fifo, uint32_t first, uint32_t count, uint8_t mark, extent *whole) {
    /* Marking lags behind reading, because a freed cell can no longer be read. */
    extent pending = {first, first};
    bool is_one_extent = true;
    uint32_t cells_left = fifo->geometry.cell_count;
    for (uint32_t cell = first; count > 0; count--) {
        fragment f;
        if (!first_fragment(fifo, cell, &f)) {
            return false;
        }
        cell = read32(&node_at(fifo, cell)->next);
        for (;;) {
            if (UNLIKELY(f.cells.start != pending.end)) {
                mark_cells(fifo, pending, mark);
                pending.start = f.cells.start;
                is_one_extent = false;
            }
            pending.end = f.cells.end;
            if (UNLIKELY(
                    __builtin_sub_overflow(cells_left, f.cells.end - f.cells.start, &cells_left))) {
                return false;
            }
            if (LIKELY(f.bytes_after == 0)) {
                break;
            }
            if (!next_fragment(fifo, &f)) {
                return false;
            }
        }
    }
    mark_cells(fifo, pending, mark);
    *whole = is_one_extent ? pending : (extent){0, 0};
    return true;
}

void replace_marks(tandem_fifo *fifo, uint8_t from, uint8_t to) {
    for (uint32_t cell = FIRST_CELL; cell < fifo->geometry.cell_count; cell += MARKS_PER_WORD) {
        mark_word seen = {read64(word_of(fifo, cell))};
        for (uint32_t i = 0; has_mark(seen.all, from) && i < MARKS_PER_WORD; i++) {
            if (seen.mark[i] == from) {
                mark_cells(fifo, (extent){cell + i, cell + i + 1}, to);
            }
        }
    }
}

uint32_t count_taken_cells(const tandem_fifo *fifo) {
    uint32_t taken = 0;
    for (uint32_t cell = FIRST_CELL; cell < fifo->geometry.cell_count; cell += MARKS_PER_WORD) {
        mark_word seen = {read64(word_of(fifo, cell))};
        for (uint32_t i = 0; seen.all != repeated(FREE_MARK) && i < MARKS_PER_WORD; i++) {
            taken += seen.mark[i] != FREE_MARK;
        }
    }
    return taken;
}
