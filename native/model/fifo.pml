/* The FIFO: processes that send, receive and recover, up to KILLS of which are killed.
 *
 * Each change to the list is checked against a ghost queue. When all have ended, an auditor
 * recovers what the killed ones held, and accounts for every message and every cell. */
#include "harness.pml"

#define SEND 2
#define SEND_TWO 3  /* in one push */
#define SEND_LONG 4 /* one message in two cells, adjacent or not */
#define SEND_FRONT 5
#define TAKE 6
#define TAKE_TWO 7
#define REFUSE 8        /* takes one, and returns it */
#define REFUSE_SECOND 9 /* takes two, acknowledges one, and returns the other */
#define REFUSE_TWO 10
#define RECOVER 11
#define ANY_SEND 12
#define ANY_TAKE 13
#define SEND_FAST 14
#define TAKE_FAST 15
#define REFUSE_FAST 16

#define PUSH_BACK 0
#define PUSH_FRONT 1
#define PUSH_RETURN 2

#define AUDITOR THREADS

#include "fifo/format.pml"
#include "fifo/ghost.pml"
#include "fifo/cells.pml"
#include "fifo/list.pml"
#include "fifo/complete.pml"
#include "fifo/push.pml"
#include "fifo/pop.pml"
#include "fifo/fast_path.pml"

byte gone;

/* What a process no longer needs is zeroed, here and throughout, so that equal states merge. */
inline forget() {
    operation = 0; journal_slot = 0; kind = 0; limit = 0; checked_slot = 0; suspect = 0;
    seen_control = 0; seen_left = 0; seen_right = 0; new_status = 0;
    chain_first = 0; chain_last = 0; chain_count = 0; chain_cells = 0; run_start = 0; run_end = 0;
    walk_first = 0; walk_tag = 0; walk_last = 0; walk_count = 0;
    at = 0; cell = 0; second_cell = 0; following = 0; tag = 0; guess = 0;
    position = 0; end_position = 0;
    won = false; is_valid = false; is_full = false; has_reserved = false; is_out_of_cells = false
}

proctype peer(byte me) {
    byte progress, operation, sent, journal_slot, kind, limit, checked_slot, suspect;
    short seen_control;
    byte seen_left, seen_right, new_status;
    byte chain_first, chain_last, chain_count, chain_cells, run_start, run_end;
    byte walk_first, walk_tag, walk_last, walk_count;
    byte at, cell, second_cell, following, tag, guess, position, end_position;
    bool won, is_valid, is_full, has_reserved, is_out_of_cells;

    atomic {
        me == 0 || started && (me != AUDITOR || gone == THREADS);
        lock_holder[me + 1] = me + 1;
        do
        :: operation =
                (me == AUDITOR -> (progress == 0 -> RECOVER : DONE) : SCRIPTED(me, progress));
            progress++;
            if
            :: operation == ANY_SEND -> select (operation : SEND .. SEND_FRONT)
            :: operation == ANY_TAKE -> select (operation : TAKE .. REFUSE_TWO)
            :: else
            fi;
            if
            :: operation == DONE -> break
            :: operation == GO -> started = true
            :: operation >= SEND && operation <= SEND_FRONT ->
                kind = (operation == SEND_FRONT -> PUSH_FRONT : PUSH_BACK);
                send((operation == SEND_TWO -> 2 : 1), operation == SEND_LONG)
            :: operation >= TAKE && operation <= REFUSE_TWO ->
                receive((operation == TAKE || operation == REFUSE -> 1 : 2),
                        (operation <= TAKE_TWO -> 2 : operation == REFUSE_SECOND))
#ifdef BOUNDED /* or every run would take longer to compile */
            :: operation == SEND_FAST -> kind = PUSH_BACK; send_fast()
            :: operation >= TAKE_FAST -> take_fast((operation == TAKE_FAST -> 1 : 0))
#endif
            :: operation == RECOVER -> recover_dead_peers()
            fi;
            d_step { forget() }
        od;
died:
        gone++;
        d_step {
            forget();
            progress = 0; sent = 0;
            release_all_locks();
            if
            :: me == AUDITOR -> audit()
            :: else
            fi
        }
    }
}

init {
    atomic { run peer(0); run peer(1); run peer(2); run peer(AUDITOR) }
}
