/* topic/groups.c. */

/* topic/history.c. Leaves the result in `start`, which holds a generation while nothing is found. */
inline starting_point() {
    start = starting;
    step();
    count = entries_used;
    for (index : 0 .. count - 1) {
        step();
        if
        :: generations[index] != 0 -> step(); start = MIN(start, cursors[index])
        :: else
        fi
    }
    index = 0;
    if
    :: IS_UNSTARTED(start) -> step(); start = cursors[RETENTION_ROW]
    :: else
    fi;
    step();
#ifdef FAULT_HISTORY_IGNORES_REACH
    count = 0;
#else
    count = (reach > CAPACITY -> reach - CAPACITY : 0);
#endif
    step();
    count = (tail > count + HISTORY -> tail - HISTORY : count);
    start = MIN(start, count);
    count = 0
}

inline start_group(group) {
    step();
    starting = generations[group];
    step();
    if
    :: starting != 0 && cursors[group] == starting ->
#ifndef FAULT_START_KEEPS_JOINS
        store_step();
        joins++;
#endif
        starting_point();
        store_step();
        if
        :: cursors[group] == starting -> cursors[group] = start; ghost_start(group, start)
        :: else
        fi
    :: else
    fi;
    starting = 0; start = 0
}

inline fill_entry(group) {
    store_step();
    starting = GENERATION_OF(joins, group);
    joins++;
    store_step();
    cursors[group] = starting;
    owners[group] = 0;
    store_step();
    entries_used = (entries_used > group -> entries_used : group + 1);
    store_step();
    generations[group] = starting;
    starting = 0
}

inline join_group(group) {
    step();
    name_locks[group] == 0;
    if
    :: generations[group] == 0 ->
        name_locks[group] = ME;
        fill_entry(group);
        store_step();
        name_locks[group] = 0
    :: else
    fi;
    own_generation = generations[group];
    name_sharers[group] = name_sharers[group] | ME;
    start_group(group);
    recover_dead_receivers();
    take_slot()
}

inline forget_group() {
    own_generation = 0; own_slot = NO_SLOT
}

inline leave_group() {
    if
    :: own_slot != NO_SLOT -> vacate(own_slot)
    :: else
    fi;
    store_step();
    name_sharers[GROUP] = name_sharers[GROUP] & ~ME;
    forget_group()
}

/* It is refused while the group has a receiver. */
inline remove_group(group) {
    step();
    if
    :: name_locks[group] == 0 && name_sharers[group] == 0 && generations[group] != 0 ->
        name_locks[group] = ME;
#ifndef FAULT_REMOVALS_OVERLAP
        step();
        admin_lock == 0;
        admin_lock = ME;
#endif
        start_group(group);
#ifndef FAULT_NOTHING_KEPT
        step();
        seen = cursors[group];
        store_step();
        cursors[RETENTION_ROW] = seen;
        seen = 0;
#endif
#ifndef FAULT_REMOVAL_KEEPS_JOINS
        store_step();
        joins++;
#endif
        store_step();
        generations[group] = 0;
        step();
        name_locks[group] = 0;
        admin_lock = 0
    :: else
    fi
}
