/* The deque, against a ghost deque: COMPACT and WIDE, or with -DJAVA or -DPAPER those engines.
 *
 * With -DSTOP, thread A may stop for good at any step after its GO, and the others must finish. */
#include "harness.pml"

/* An operation's lowest bit is its side. */
#define PUSH_L 2
#define PUSH_R 3
#define PUSH_TWO_L 4
#define PUSH_TWO_R 5
#define POP_L 6
#define POP_R 7
#define POP_TWO_L 8
#define POP_TWO_R 9
#define PEEK_L 10 /* size and peek */
#define PEEK_R 11
#define FLUSH 12
#define ANY 13     /* push or pop, of one or two, at either side */
#define ANY_ONE 14 /* the same, of one */

#include "deque/memory.pml"
#ifdef STOP
#include "deque/stop.pml"
#endif
#ifdef JAVA
#include "deque/header_java.pml"
#else
#include "deque/header_native.pml"
#endif
#include "deque/steps.pml"
#ifdef PAPER
#include "deque/paper.pml"
#else
#include "deque/node_cache.pml"
#ifdef JAVA
#include "deque/attempts_java.pml"
#else
#include "deque/attempts_native.pml"
#endif
#include "deque/lock_free.pml"
#endif

#define AUDITOR THREADS

byte finished;
byte cached; /* nodes left in the caches of threads that have finished */

/* With the deque drained, every node ever issued is in a cache or on the stack. */
inline count_free_nodes() {
    ghost_sum = cached;
    ghost_node = free_top;
    do
    :: ghost_node != NO_NODE && ghost_sum <= NODES ->
        ghost_sum = ghost_sum + nodes[ghost_node].position;
        ghost_node = nodes[ghost_node].toward[LEFT]
    :: else -> break
    od;
    REQUIRE(ghost_sum == nodes_issued - 1, node_leaked)
}

/* The auditor comes last, and walks every link: it drains the deque from either end. */
inline choose_operation() {
    if
    :: me != AUDITOR -> operation = SCRIPTED(me, progress)
    :: me == AUDITOR && size == 0 -> operation = DONE
    :: me == AUDITOR && size > 0 -> operation = POP_L
    :: me == AUDITOR && size > 1 -> operation = POP_R
    fi;
    if
    :: operation == ANY -> select (operation : PUSH_L .. POP_TWO_R)
    :: operation == ANY_ONE -> operation = PUSH_L
    :: operation == ANY_ONE -> operation = PUSH_R
    :: operation == ANY_ONE -> operation = POP_L
    :: operation == ANY_ONE -> operation = POP_R
    :: else
    fi
}

proctype thread(byte me) {
    byte progress, operation, side, wanted, moved, at, batch[RUN_NODES], expected[RUN_NODES];
    byte seen_count, seen_status, seen_anchor, seen_ends[2];
    byte measured, next_end, innermost, old_end, found_count, found_target, below;
    byte current, current_length, reserve, next_status, spare = me + 1;
    bool won, is_last;

end: /* there is no audit after a stop */
    atomic {
        me == 0 || started && (me != AUDITOR || finished == THREADS);
        do
        :: choose_operation();
            side = operation % 2;
            wanted = (operation / 2 == PUSH_TWO_L / 2 || operation / 2 == POP_TWO_L / 2 -> 2 : 1);
            if
            :: operation == DONE -> break
            :: operation == GO -> started = true
            :: operation >= PUSH_L && operation <= PUSH_TWO_R -> push()
            :: operation >= POP_L && operation <= POP_TWO_R -> pop()
#ifndef PAPER
            :: operation == PEEK_L || operation == PEEK_R -> peek_and_size()
            :: operation == FLUSH -> flush_cache()
#endif
            fi;
            progress++;
            d_step {
                forget_snapshot();
                moved = 0; at = 0; measured = 0; next_end = 0; won = false;
                batch[0] = 0; batch[1] = 0; expected[0] = 0; expected[1] = 0
            }
        od;
        finished++;
        cached = cached + current_length + (reserve == NO_NODE -> 0 : MAGAZINE_NODES);
        progress = 0; current = 0; current_length = 0; reserve = 0;
#ifndef PAPER
        if
        :: me == AUDITOR -> d_step { count_free_nodes() }
        :: else
        fi;
#endif
stopped:
        forget_snapshot()
    }
}

init {
    atomic {
#ifdef PAPER
        ends[LEFT] = 1; ends[RIGHT] = 1; nodes_taken = BIT(1); /* the resident node */
#endif
        run thread(0); run thread(1); run thread(2); run thread(AUDITOR)
    }
}
