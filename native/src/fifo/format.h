/* A FIFO's file. docs/file-format.md explains it.
 *
 *   0           512      640     768           ...                 ...
 *   | file_head | header | sweep | lanes ...   | one mark a cell   | 64-byte cells
 *
 * A message is a node of the deque followed by its payload, in as many cells as that takes:
 *
 *   0     8      12       16      20            24         32
 *   | tag | next | length | after | batch_first | position | payload ...
 *   |<------ link ------->|
 *
 * If those cells are not adjacent, `length` has the SPLIT bit, and the payload in each stretch of
 * cells is preceded by a fragment header. A file of zeros is an empty FIFO. */
#ifndef TANDEM_FIFO_FORMAT_H
#define TANDEM_FIFO_FORMAT_H

#include "deque/header_wide.h"
#include "queue/format.h"

enum {
    CELL_BYTES = 64,
    FIRST_CELL = 8, /* those before it are never used, so 0 can mean "none" */
    SENDER_LANES = 127,
    RECEIVER_LANES = 127,
    LANES = SENDER_LANES + RECEIVER_LANES
};

/* The header's control word is count:53 | lane:8 | status:3, naming the lane that wrote it. */
typedef enum list_status {
    LIST_EMPTY,
    LIST_STABLE,
    LIST_PUSHED /* the old right end does not link to what was pushed after it, until repaired */
} list_status;

enum {
    LIST_STATUS_BITS = 3,
    LANE_BITS = 8
};

/* A cell's mark. LANE_MARK + n means that lane n is in the middle of claiming or freeing it. */
enum {
    FREE_MARK,
    USED_MARK,
    LANE_MARK
};

#define SPLIT 0x80000000U

typedef struct node {
    _Alignas(16) uint64_t tag; /* unique to this stay of this message in the list */
    uint32_t next;             /* at the right end: a guess, the cell that the sender uses next */
    uint32_t length;
    uint32_t after;       /* in the last node of a push at the right: the old right end, */
    uint32_t batch_first; /* and the first node of the push */
    struct position {     /* how much lies to the left, from an arbitrary origin, modulo 2^32 */
        uint32_t messages;
        uint32_t cells;
    } position;
} node;

typedef struct position position;

typedef struct fragment_header {
    uint32_t cells; /* in this stretch */
    uint32_t next;  /* where the payload goes on */
} fragment_header;

/* How far a lane's operation has come, which tells a recoverer what is left to do. */
typedef enum lane_phase {
    IDLE,      /* holds no messages; any cells with its mark are to be freed */
    PUSHING,   /* the chain is written, and is in the list if `intent` took effect */
    POPPING,   /* the chain is the lane's if `intent` took effect */
    HOLDING,   /* the chain is the lane's, and its first `finished` messages are done with */
    RETURNING, /* the rest are back in the list if `intent` took effect */
    DISCARDING /* the first `finished` messages are being given the lane's mark */
} lane_phase;

/* The journal of one operation in progress. Only its owner, or the owner's recoverer, writes it. */
typedef struct lane {
    _Alignas(SHARING_DISTANCE) uint32_t owner; /* its place plus one, or 0 */
    uint32_t phase;
    uint32_t first; /* the chain */
    uint32_t count;
    uint32_t finished;
    uint32_t unused;
    uint64_t intent; /* the control word that the lane is trying to write, or 0 */
    uint64_t total;  /* messages that this lane has sent, or finished */
    uint64_t next_total;
    uint64_t run; /* start | end of the cells that a sender has reserved and not yet used */
    uint64_t next_run;
    uint64_t tags; /* how many the lane has issued */
    /* For each lane, the last of its control words that this lane set out to replace. */
    uint64_t witnessed[LANES];
} lane;

typedef struct fifo_file {
    file_head head;
    wide_header header;
    _Alignas(SHARING_DISTANCE) uint32_t sweep; /* a hint: where to look for free cells */
    lane lanes[LANES];
} fifo_file;

_Static_assert(sizeof(node) == 32 && sizeof(lane) == 2176 && offsetof(fifo_file, lanes) == 768,
               "format 1");

/* All that follows from a capacity. */
typedef struct geometry {
    uint32_t capacity_cells;
    uint32_t max_length;
    uint32_t run_cells; /* how many a sender reserves at a time */
    uint32_t cell_count;
    uint64_t cells_offset;
    uint64_t file_bytes;
} geometry;

geometry geometry_of(uint64_t capacity);

/* What a message costs, whether or not it is split. */
ALWAYS_INLINE uint32_t cells_for(uint32_t length) {
    return (uint32_t)((sizeof(node) + (length & ~SPLIT) + CELL_BYTES - 1) / CELL_BYTES);
}

#endif
