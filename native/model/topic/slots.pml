/* topic/slots.c. */

/* Releases the batch of a locked slot of this group, and frees the slot. */
inline vacate(slot) {
    step();
    if
    :: owners[GROUP] == slot + 1 ->
#ifdef FAULT_TAKEOVER_SKIPS_MESSAGE_IN_HAND
        at = (in_hand[slot] != 0 -> in_hand[slot] : cursors[GROUP]);
#else
        at = (in_hand[slot] > cursors[GROUP] -> in_hand[slot] - 1 : cursors[GROUP]);
#endif
        release_batch(slot)
    :: else
    fi;
    store_step();
    slot_generations[slot] = 0;
    store_step();
    slot_locks[slot] = slot_locks[slot] & ~ME
}

inline recover_dead_receivers() {
    for (index : 0 .. SLOTS - 1) {
        step();
        if
        :: index != own_slot && slot_generations[index] == own_generation -> step(); won = slot_locks[index] == 0
        :: else -> won = false
        fi;
#ifdef FAULT_LIVE_RECEIVER_RECOVERED
        won = index != own_slot && slot_generations[index] == own_generation;
#endif
        if
        :: won ->
            slot_locks[index] = ME;
            if
            :: slot_generations[index] == own_generation -> vacate(index)
            :: else -> store_step(); slot_locks[index] = 0
            fi
        :: else
        fi
    }
    index = 0; won = false
}

#ifdef FAULT_OWNERS_SLOT_REUSED
#define OWNS_LOCK(slot) false
#else
#define OWNS_LOCK(slot) \
    (slot_generations[slot] != 0 && generations[ENTRY_IN(slot_generations[slot])] == slot_generations[slot] && \
     owners[ENTRY_IN(slot_generations[slot])] == slot + 1)
#endif

/* It takes any dead receiver's slot that it may, as the code does once all the others are in use. */
inline take_slot() {
    do
    :: index < SLOTS && own_slot == NO_SLOT ->
        step();
        if
        :: slot_locks[index] == 0 ->
            slot_locks[index] = ME;
            store_step();
            if
            :: OWNS_LOCK(index) -> slot_locks[index] = 0
            :: else -> in_hand[index] = 0; slot_generations[index] = own_generation; own_slot = index
            fi
        :: else
        fi;
        index++
    :: else -> break
    od;
    index = 0
}
