/* topic/groups.c. */

/* Leaves the result in `start`, which holds a generation while nothing is found. */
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
    index = 0; count = 0;
    if
    :: IS_UNSTARTED(start) -> step(); start = cursors[RETENTION_ROW]
    :: else
    fi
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

inline start_cursors() {
    step();
    entries = entries_used;
    for (entry : 0 .. entries - 1) {
        start_group(entry)
    }
    entry = 0; entries = 0
}

inline fill_entry(group) {
    store_step();
    starting = GENERATION_OF(joins, group);
    joins++;
    store_step();
    cursors[group] = starting;
    store_step();
    entries_used = (entries_used > group -> entries_used : group + 1);
    store_step();
    generations[group] = starting;
    starting = 0
}

inline join_group(group) {
    lock_free_slot();
    own_slot = fresh;
    fresh = 0;
    step();
    name_locks[group] == 0;
    if
    :: generations[group] == 0 && own_slot != NO_SLOT ->
        name_locks[group] = ME;
        fill_entry(group);
        store_step();
        name_locks[group] = 0
    :: else
    fi;
    own_generation = generations[group];
    if
    :: own_generation != 0 ->
        has_had_contenders[group] = has_had_contenders[group] || name_sharers[group] != 0;
        name_sharers[group] = name_sharers[group] | ME;
        start_group(group);
        assign_slot()
    :: else
    fi
}

inline forget_group() {
    own_generation = 0; own_slot = NO_SLOT; seen_changes = 0; has_contenders = false; must_check_liveness = false
}

inline leave_group() {
    if
    :: own_slot != NO_SLOT -> vacate(own_slot)
    :: else
    fi;
    store_step();
    changes = changes + (own_slot != NO_SLOT && won);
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
