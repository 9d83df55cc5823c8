/* These formulas are part of the file format. */
#include "fifo/format.h"

enum {
    MIB = 1 << 20,
    MAX_LENGTH_EVER = 256 * MIB,
    MIN_RUN_CELLS = 16,
    MAX_RUN_CELLS = 512,
    CELLS_FOR_RECEIVERS = 2048,
    ALIGNMENT = 4096
};

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most) {
    if (value < least) {
        return least;
    }
    return value < most ? value : most;
}

static uint64_t align(uint64_t value, uint64_t power_of_two) {
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

geometry geometry_of(uint64_t capacity) {
    geometry g;
    g.capacity_cells = (uint32_t)(align(capacity, CELL_BYTES) / CELL_BYTES);
    g.max_length = (uint32_t)clamp(clamp(capacity / 8, MIB, MAX_LENGTH_EVER), 0, capacity);
    g.run_cells = (uint32_t)clamp(g.capacity_cells / 2048, MIN_RUN_CELLS, MAX_RUN_CELLS);

    /* Cells beyond the capacity cover what is in use but not in the list: every sender's run, the
     * batches that receivers hold, and one largest message, however finely it is split. */
    uint32_t largest = cells_for(g.max_length);
    uint32_t spare =
        SENDER_JOURNAL_SLOTS * (g.run_cells + 8) + CELLS_FOR_RECEIVERS + largest + largest / 7;
    g.cell_count = (uint32_t)align(FIRST_CELL + g.capacity_cells + spare, 64);
    g.cells_offset = align(sizeof(fifo_file) + g.cell_count, ALIGNMENT);
    g.file_bytes = g.cells_offset + (uint64_t)g.cell_count * CELL_BYTES;
    return g;
}
