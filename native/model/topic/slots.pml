/* topic/slots.c. */

/* For a slot that this process has locked, and whose group it keeps from being removed. */
#define HAS_BATCH(slot) (MESSAGES_HELD(holds[slot]) > 0)

/* Leaves in `seen` whether the search for a free slot must skip this one. `is_busy` marks the
 * search's second pass. */
inline is_wanted(slot) {
#ifdef FAULT_GROUPS_SLOT_LOCKED
    is_busy = true;
#endif
    if
    :: is_busy -> hold_in_force(slot); seen = MESSAGES_HELD(seen)
    :: else ->
        step();
        seen_generation = slot_generations[slot];
        step();
        seen = seen_generation != 0 && seen_generation == generations[ENTRY_IN(seen_generation)];
        seen_generation = 0
    fi
}

/* Leaves the slot in `fresh`. The check before taking the allocation lock only saves a system call,
 * and is left out. */
inline lock_free_slot() {
    do
    :: fresh == NO_SLOT && is_busy -> break
    :: fresh == NO_SLOT && !is_busy -> fresh = 0; is_busy = true
    :: else ->
        step();
        if
        :: allocation_locks[fresh] == 0 ->
            allocation_locks[fresh] = ME;
            is_wanted(fresh);
            step();
            if
            :: seen == 0 && slot_locks[fresh] == 0 ->
                slot_locks[fresh] = ME;
                hold_in_force(fresh);
                store_step();
                if
                :: MESSAGES_HELD(seen) > 0 -> slot_locks[fresh] = 0; seen = 0
                :: else ->
                    seen = 0;
                    holds[fresh] = 0;
                    store_step();
                    slots_used = (slots_used > fresh -> slots_used : fresh + 1);
                    break
                fi
            :: else -> seen = 0
            fi;
            allocation_locks[fresh] = 0
        :: else
        fi;
        fresh++
    od;
    is_busy = false
}

inline occupy(slot) {
    own_slot = slot;
    store_step();
    slot_generations[own_slot] = own_generation
}

/* Sets `won` if it has left an orphan. */
inline vacate(slot) {
    won = HAS_BATCH(slot);
    if
    :: !won ->
        store_step();
        holds[slot] = 0;
        store_step();
        slot_generations[slot] = 0
    :: else
    fi;
    store_step();
    slot_locks[slot] = 0;
    allocation_locks[slot] = allocation_locks[slot] & ~ME
}

inline return_batch() {
    lock_free_slot();
    if
    :: fresh != NO_SLOT -> vacate(own_slot); occupy(fresh)
    :: else
    fi;
    fresh = 0;
#ifndef FAULT_RETURN_WITHOUT_NOTIFY
    store_step();
    changes++
#endif
}

/* Leaves in `messages` how far behind the cursor the orphan is. */
inline trim(slot) {
    if
    :: HAS_BATCH(slot) ->
        at = CURSOR_HELD(holds[slot]);
        step();
        REQUIRE(HEADER(at) == RECORD_ID(at), wrong_message);
        REQUIRE(IN_ORDER(at, cursors[GROUP]), false_corruption);
#ifdef FAULT_NO_TRIM
        messages = MESSAGES_HELD(holds[slot])
#else
        messages = cursors[GROUP] - at
#endif
    :: else
    fi;
    store_step();
    holds[slot] = (messages > 0 -> HOLD_OF(at, MIN(messages, MESSAGES_HELD(holds[slot]))) : 0);
    at = 0
}

/* Sets `won`. */
inline lock_abandoned(slot) {
    step();
    won = slot_locks[slot] == 0;
    if
    :: won ->
        slot_locks[slot] = ME;
        if
        :: slot_generations[slot] != own_generation -> store_step(); slot_locks[slot] = 0; won = false
        :: else
        fi
    :: else
    fi
}

/* Leaves the orphan's slot in `oldest`. */
inline find_orphan() {
    oldest = NO_SLOT;
    has_contenders = false;
    step();
    count = slots_used;
    for (index : 0 .. count - 1) {
        if
        :: index != own_slot -> step(); won = slot_generations[index] == own_generation
        :: else -> won = false
        fi;
        if
        :: won -> has_contenders = true; step(); won = holds[index] != 0
        :: else
        fi;
        if
        :: won -> lock_abandoned(index)
        :: else
        fi;
        if
        :: won ->
            trim(index);
            if
            :: messages > furthest -> fresh = oldest; oldest = index; furthest = messages
            :: else -> fresh = index
            fi;
            messages = 0;
            if
            :: fresh != NO_SLOT -> vacate(fresh)
            :: else
            fi;
            fresh = 0
        :: else
        fi
    }
    index = 0; count = 0; furthest = 0; won = false
}

inline free_abandoned_slots() {
    step();
    count = slots_used;
    for (index : 0 .. count - 1) {
        step();
        if
        :: index != own_slot && slot_generations[index] == own_generation && !HAS_BATCH(index) ->
            lock_abandoned(index);
            if
            :: won -> vacate(index)
            :: else
            fi
        :: else
        fi
    }
    index = 0; count = 0; won = false
}

inline assign_slot() {
    oldest = own_slot;
    if
    :: oldest == NO_SLOT -> find_orphan()
    :: else
    fi;
    if
    :: oldest != NO_SLOT ->
        occupy(oldest);
        free_abandoned_slots();
        store_step();
        changes++;
        must_check_liveness = true
    :: else
    fi
}

inline liveness_check() {
    step();
    seen_changes = changes;
    if
    :: !HAS_BATCH(own_slot) ->
        find_orphan();
        if
        :: oldest != NO_SLOT -> vacate(own_slot); occupy(oldest)
        :: else
        fi;
        oldest = 0
    :: else
    fi;
    must_check_liveness = HAS_BATCH(own_slot)
}
