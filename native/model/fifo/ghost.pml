/* What the FIFO should hold, kept apart from the file, and the checks of one against the other. */

hidden byte list_differs, message_lost, message_doubled, wrong_message, false_corruption;
hidden byte wrong_full, cell_owned_twice, cell_leaked, wrong_total;

byte queue[CELLS], queued;
/* By journal slot: the messages that it is about to send, or has taken and not acknowledged. */
byte carried[JOURNAL_SLOTS * MAX_BATCH], carrying[JOURNAL_SLOTS];
int entered, completed_sends, handled, acknowledged; /* sets of messages */

hidden byte ghost_at, ghost_cell, ghost_users, ghost_sum;

#define CARRIED(at) carried[journal_slot * MAX_BATCH + (at)]
#define IS_NEEDED(cell) ((entered & ~acknowledged & BIT(cells[cell].payload)) != 0)
/* The link out of a cell, as it will be once the last push has been repaired. */
#define SUCCESSOR(cell) \
    (STATUS_IN(control) == LIST_PUSHED && cells[right].after == cell \
         -> cells[right].batch_first : cells[cell].next)

inline check_list() {
    REQUIRE((STATUS_IN(control) == LIST_EMPTY) == (queued == 0), list_differs);
    ghost_cell = left;
    for (ghost_at : 1 .. queued) {
        REQUIRE(IS_CELL(ghost_cell), list_differs);
        REQUIRE(cells[ghost_cell].payload == queue[ghost_at - 1], list_differs);
        REQUIRE((ghost_cell == right) == (ghost_at == queued), list_differs);
        ghost_cell = SUCCESSOR(ghost_cell)
    }
    skip
}

inline count_queued_cells() {
    ghost_sum = 0;
    for (ghost_cell : 1 .. CELLS) {
        for (ghost_at : 1 .. queued) {
            ghost_sum = ghost_sum + (cells[ghost_cell].payload == queue[ghost_at - 1])
        }
    }
    skip
}

inline ghost_push() {
    REQUIRE(carrying[journal_slot] > 0, message_doubled);
    if
    :: kind != PUSH_BACK ->
        for (ghost_at : 1 .. queued) {
            queue[queued - ghost_at + carrying[journal_slot]] = queue[queued - ghost_at]
        }
    :: else
    fi;
    for (ghost_at : 1 .. carrying[journal_slot]) {
        queue[(kind == PUSH_BACK -> queued : 0) + ghost_at - 1] = CARRIED(ghost_at - 1);
        entered = entered | BIT(CARRIED(ghost_at - 1));
        CARRIED(ghost_at - 1) = 0
    }
    queued = queued + carrying[journal_slot];
    carrying[journal_slot] = 0;
    check_list();
    count_queued_cells();
    REQUIRE(ghost_sum <= CAPACITY || kind == PUSH_RETURN || queued == chain_count, wrong_full)
}

inline ghost_pop() {
    REQUIRE(carrying[journal_slot] == 0, message_lost);
    REQUIRE(walk_count <= queued, list_differs);
    for (ghost_at : 1 .. queued) {
        if
        :: ghost_at <= walk_count -> CARRIED(ghost_at - 1) = queue[ghost_at - 1]
        :: else -> queue[ghost_at - 1 - walk_count] = queue[ghost_at - 1]
        fi;
        queue[ghost_at - 1] = 0
    }
    carrying[journal_slot] = walk_count;
    queued = queued - walk_count;
    check_list()
}

/* A message is handled twice only if a kill came between its handler and its acknowledgement. */
inline ghost_handle(cell) {
    REQUIRE(cells[cell].payload == CARRIED(0), wrong_message);
    REQUIRE(CELLS_OF(cell) == 1 || cells[cells[cell].overflow].payload == CARRIED(0),
            wrong_message);
    REQUIRE((acknowledged & BIT(CARRIED(0))) == 0, message_doubled);
    REQUIRE((handled & BIT(CARRIED(0))) == 0 || kills_left < KILLS, message_doubled);
    handled = handled | BIT(CARRIED(0))
}

inline ghost_acknowledge() {
    acknowledged = acknowledged | BIT(CARRIED(0));
    CARRIED(0) = CARRIED(1);
    CARRIED(1) = 0;
    carrying[journal_slot]--
}

inline count_members(set) {
    ghost_sum = 0;
    for (ghost_at : 1 .. 30) {
        ghost_sum = ghost_sum + (set >> ghost_at & 1)
    }
    skip
}

#define SUM(OF, lowest) (OF(lowest) + OF(lowest + 1) + OF(lowest + 2))
#define CARRYING(number) carrying[number]
#define TOTAL(number) journal_slots[number].total
#define IN_RUN(number) \
    (journal_slots[number].run_start <= ghost_cell && ghost_cell < journal_slots[number].run_end)

/* Runs after every process has ended, and the killed ones have been recovered. */
inline audit() {
    check_list();
    REQUIRE(SUM(CARRYING, RECEIVER_JOURNAL_SLOTS) == 0, message_lost);
    REQUIRE((completed_sends & ~entered) == 0 && (acknowledged & ~handled) == 0, message_lost);
    for (ghost_cell : 1 .. CELLS) {
        ghost_users = IS_NEEDED(ghost_cell) + SUM(IN_RUN, SENDER_JOURNAL_SLOTS);
        REQUIRE(ghost_users > 0 || marks[ghost_cell] == FREE_MARK, cell_leaked);
        REQUIRE(ghost_users == 0 || ghost_users == 1 && marks[ghost_cell] == USED_MARK,
                cell_owned_twice)
    }
    count_members(entered);
    REQUIRE(SUM(TOTAL, SENDER_JOURNAL_SLOTS) == ghost_sum, wrong_total);
    count_members(acknowledged);
    REQUIRE(SUM(TOTAL, RECEIVER_JOURNAL_SLOTS) == ghost_sum, wrong_total)
}
