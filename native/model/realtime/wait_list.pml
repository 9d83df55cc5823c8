/* wait_list.c. A pin's CAS loop is one step. The count of waiters rises when a node is allocated
 * and falls when it is freed, which leaves wake_all a smaller bound than it has in the code. */

#define HEAD 0
#define LEFT 16
#define WOKEN 32
#define MARKS (LEFT | WOKEN)
#define NOT_IN_LIST 15

byte next[NODES], previous[NODES], users[NODES], waiters;
bool is_listed[NODES];

/* Ghosts: sets of nodes, as bits. */
byte waiting; /* inserted, and not marked */
byte owned;   /* allocated, and not yet freed */
byte chosen;  /* a waker has been told that it woke this one */
byte must_wake; /* waiting when a WAKE_ALL began; a run has at most one */
hidden byte cursor, visited, waiter_lost, node_came_back, wake_up_lost;

inline check_list() {
    d_step {
        visited = 0;
        cursor = next[HEAD];
        do
        :: cursor == HEAD -> break
        :: else ->
            REQUIRE((owned & BIT(cursor)) && !(visited & BIT(cursor)), node_came_back);
            visited = visited | BIT(cursor);
            cursor = next[cursor] & ~MARKS
        od;
        REQUIRE((waiting & ~visited) == 0, waiter_lost)
    }
}

inline add_user(whose, delta) {
#ifndef FAULT_NO_PINS
    if
    :: whose != HEAD -> act(); users[whose] = users[whose] + delta
    :: else
    fi
#else
    skip
#endif
}
#define pin(whose) add_user(whose, 1)
#define unpin(whose) add_user(whose, -1)

inline bypass(gone) {
    after = next[gone] & ~MARKS; /* frozen by its mark, so no step is needed */
    act();
#ifdef FAULT_MARK_DOES_NOT_FREEZE
    is_out = (next[before] & ~MARKS) == gone;
#else
    is_out = next[before] == gone;
#endif
    if
    :: is_out ->
        next[before] = after | (next[before] & MARKS);
        check_list();
        act(); previous[after] = before; after = 0;
        act(); is_listed[gone] = false
    :: else -> after = 0
    fi
}

inline walk_to_predecessor(target) {
    before = HEAD;
    do
    :: act(); node = next[before];
        if
        :: node == target -> break
        :: node != target && node == HEAD -> unpin(before); before = NOT_IN_LIST; break
        :: (node & MARKS) != 0 -> node = 0; unpin(before); before = HEAD
        :: else ->
            pin(node);
            act();
            if
            :: next[before] != node -> unpin(node)
            :: else ->
                act();
                if
#ifndef FAULT_WALK_DOES_NOT_HELP
                :: (next[node] & MARKS) != 0 -> bypass(node); is_out = false; unpin(node)
#endif
                :: else -> unpin(before); before = node
                fi
            fi;
            node = 0
        fi
    od;
    node = 0
}

inline find_predecessor(target) {
    act(); before = previous[target];
    pin(before);
    is_good = true;
#ifndef FAULT_HINT_NEED_NOT_BE_LISTED
    if
    :: before != HEAD -> act(); is_good = is_listed[before]
    :: else
    fi;
#endif
    if
#ifdef FAULT_MARK_DOES_NOT_FREEZE
    :: is_good -> act(); is_good = (next[before] & ~MARKS) == target
#else
    :: is_good -> act(); is_good = next[before] == target
#endif
    :: else
    fi;
    if
    :: is_good -> is_good = false
    :: else -> unpin(before); walk_to_predecessor(target)
    fi
}

inline take_out(gone_node) {
    do
    :: act();
        if
        :: !is_listed[gone_node] -> break
        :: else
        fi;
        find_predecessor(gone_node);
        if
        :: before == NOT_IN_LIST -> break
        :: else
        fi;
        bypass(gone_node);
        unpin(before);
        before = 0;
        if
        :: is_out -> break
        :: else
        fi
    od;
    before = 0; is_out = false
}

/* Takes the lowest free node, so that nodes are reused as soon as they can be. */
inline join(own) {
    act();
    own = 1;
    do
    :: users[own] == 0 -> break
    :: else -> own++
    od;
    users[own] = 1; waiters++; owned = owned | BIT(own);
    act(); previous[own] = HEAD;
    do
    :: act(); node = next[HEAD];
        act(); next[own] = node;
        act();
        if
        :: next[HEAD] == node -> next[HEAD] = own; break
        :: else -> node = 0
        fi
    od;
    waiting = waiting | BIT(own);
    check_list();
    act(); is_listed[own] = true;
    act(); previous[node] = own; node = 0
}

inline leave(own) {
    do
    :: act(); node = next[own];
        if
        :: (node & WOKEN) != 0 -> break
        :: else
        fi;
        act();
        if
#ifdef FAULT_LEAVE_WITHOUT_CAS
        :: next[own] = next[own] | LEFT; break
#else
        :: next[own] == node -> next[own] = node | LEFT; break
        :: else -> node = 0
#endif
        fi
    od;
    was_woken = (node & WOKEN) != 0; node = 0;
    waiting = waiting & ~BIT(own); must_wake = must_wake & ~BIT(own);
    REQUIRE(was_woken == ((chosen & BIT(own)) != 0), wake_up_lost);
    take_out(own);
    act(); is_listed[own] = false;
    act(); users[own]--; waiters--;
    owned = owned & ~BIT(own); chosen = chosen & ~BIT(own); own = 0;
    check_list()
}

inline choose() {
    do
    :: find_predecessor(HEAD);
        oldest = before; before = 0;
        if
        :: oldest == HEAD -> REQUIRE(waiting == 0, waiter_lost); break
        :: else
        fi;
        act();
        if
        :: next[oldest] == HEAD ->
            REQUIRE(waiting & BIT(oldest), wake_up_lost);
            next[oldest] = WOKEN;
            waiting = waiting & ~BIT(oldest); chosen = chosen | BIT(oldest);
            take_out(oldest);
            unpin(oldest);
            break
        :: else -> unpin(oldest); oldest = 0
        fi
    od
}
