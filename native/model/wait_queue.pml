/* The wait queue: wait_queue.c here, on the list in realtime/wait_list.pml. */
#include "harness.pml"
#include "realtime/stop.pml"

#define JOIN_A 2 /* puts that thread in the list; A may do so for the others before its GO */
#define JOIN_B 3
#define JOIN_C 4
#define JOIN_IDLER 5 /* a waiter that never leaves */
#define LEAVE 6      /* as on a timeout, which may come at any moment */
#define WAKE 7
#define WAKE_ALL 8
#define GIVE 9  /* adds a token, and wakes one */
#define TAKE 10 /* awaits a token, with no timeout */

#ifndef NODES
#define NODES 6
#endif

#include "realtime/wait_list.pml"

byte node_of[THREADS + 1], tokens, sleepers;
hidden byte node_leaked;

inline wake_one() {
    choose();
    if
    :: oldest != HEAD -> act(); sleepers = sleepers & ~BIT(oldest); oldest = 0
    :: else -> wakes = 1
    fi;
    wakes--
}

inline take_token() {
    act();
    has_token = tokens > 0;
    tokens = tokens - has_token
}

inline sleep_until_woken(own) {
    do
    :: act(); node = next[own];
        if
        :: (node & WOKEN) != 0 -> node = 0; break
        :: else
        fi;
        act();
        if
        :: next[own] == node -> sleepers = sleepers | BIT(own)
        :: else
        fi;
        node = 0;
end_asleep:
        !(sleepers & BIT(own))
    od
}

proctype thread(byte me) {
    byte progress, operation, joiner, before, node, after, oldest, wakes;
    bool is_good, is_out, was_woken, has_token;

end:
    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPTED(me, progress);
            if
            :: operation == DONE -> break
            :: operation == GO -> started = true
            :: operation == WAKE -> wakes = 1
            :: operation == WAKE_ALL -> act(); wakes = waiters; must_wake = waiting
            :: operation == GIVE -> act(); tokens++; wakes = 1
            :: operation == TAKE -> take_token()
            :: else
            fi;
            /* Each long step appears once, which keeps the verifier quick to compile. */
            if
            :: operation >= JOIN_A && operation <= JOIN_IDLER || operation == TAKE && !has_token ->
                joiner = (operation == TAKE -> me : operation - JOIN_A);
                join(node_of[joiner]);
                joiner = 0
            :: else
            fi;
            if
            :: operation == TAKE && !has_token -> take_token()
            :: else
            fi;
            if
            :: operation == TAKE && !has_token -> sleep_until_woken(node_of[me])
            :: else
            fi;
            if
            :: (operation == LEAVE || operation == TAKE) && node_of[me] != 0 -> leave(node_of[me])
            :: else
            fi;
#ifndef FAULT_WAKE_NOT_PASSED_ON
            wakes = wakes + (has_token && was_woken);
#endif
            do
            :: wakes > 0 -> wake_one()
            :: else -> break
            od;
            REQUIRE(operation != WAKE_ALL || (waiting & must_wake) == 0, wake_up_lost);
            progress = progress + (operation != TAKE || has_token);
            was_woken = false; has_token = false
        od;
stopped:
        progress = 0; operation = 0; before = 0; node = 0; after = 0; oldest = 0; wakes = 0
    }
}

init {
    byte at;
    atomic { run thread(0); run thread(1); run thread(2) }
    timeout;
    d_step {
        REQUIRE(sleepers == 0 || tokens == 0 && !(sleepers & chosen), wake_up_lost);
        for (at : 1 .. NODES - 1) {
            REQUIRE(is_stopped || users[at] == (owned >> at & 1), node_leaked)
        }
    }
}
