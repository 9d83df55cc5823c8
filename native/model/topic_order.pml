/* Senders that come and go in one partition of a topic, and one group that reads their rings:
 * topic/rings.c and barriers.c.
 *
 * A message is checked as it is handled. Whatever the senders that had ended had sent, when its own
 * sender began to open, must have been handled before it. The group reads only at the end, since
 * it may be created then, and it serves the rings in any order. */
#include "harness.pml"

#define OPEN 2 /* takes any free ring, and gives up if there is none */
#define SEND 3
#define CLOSE 4

#ifndef KILLS
#define KILLS 0
#endif
#define RINGS 2
#define NO_RING RINGS
#define MAX_MESSAGES 4 /* in each ring, and as many barriers */
#define AT(ring, index) ((ring) * MAX_MESSAGES + (index))

byte tails[RINGS], inherited[RINGS], cursors[RINGS], passed[RINGS];
byte barriers[RINGS], barrier_from[RINGS * MAX_MESSAGES], barrier_until[RINGS * MAX_MESSAGES];
byte allocation_locks[RINGS], ring_locks[RINGS]; /* the kernel's, as sets of threads */
byte kills, gone;

/* Kept apart from the file: each ring's tail when a sender last ended there, and for each message
 * how much of the other ring must come before it. */
byte ended[RINGS], must_follow[RINGS * MAX_MESSAGES];
hidden byte out_of_order, message_lost;

inline store_step() {
    step();
    if
    :: started && kills < KILLS -> goto killed
    :: true
    fi
}

inline take_liveness_lock() {
    store_step();
    ring_locks[ring] = BIT(me)
}

inline find_ended() {
    step();
    until = tails[1 - ring];
    step();
    is_live = ring_locks[1 - ring] != 0;
    if
    :: is_live ->
        step();
#ifdef FAULT_LIVE_RING_IGNORED
        until = 0
#else
        until = inherited[1 - ring]
#endif
    :: else
    fi;
    is_live = false
}

inline add_barrier() {
    find_ended();
    if
    :: until > (barriers[ring] > 0 -> barrier_until[AT(ring, barriers[ring] - 1)] : 0) ->
        store_step();
        barrier_from[AT(ring, barriers[ring])] = tails[ring];
        barrier_until[AT(ring, barriers[ring])] = until;
        store_step();
        barriers[ring]++
    :: else
    fi;
    until = 0
}

inline open() {
    step();
    owed[0] = ended[0]; owed[1] = ended[1];
    step();
    if
    :: allocation_locks[0] == 0 -> ring = 0
    :: allocation_locks[1] == 0 -> ring = 1
    :: else
    fi;
    if
    :: ring != NO_RING ->
        allocation_locks[ring] = BIT(me);
#ifdef FAULT_LIVE_BEFORE_INHERITED
        take_liveness_lock();
#endif
        store_step();
        inherited[ring] = tails[ring];
#ifndef FAULT_LIVE_BEFORE_INHERITED
        take_liveness_lock();
#endif
#ifndef FAULT_NO_BARRIER
        add_barrier()
#endif
    :: else
    fi
}

inline close() {
    if
    :: ring != NO_RING -> ended[ring] = tails[ring]; allocation_locks[ring] = 0; ring_locks[ring] = 0
    :: else
    fi;
    ring = NO_RING; owed[0] = 0; owed[1] = 0
}

proctype sender(byte me) {
    byte progress, operation, ring = NO_RING, until, owed[RINGS];
    bool is_live;

    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPTED(me, progress);
            progress++;
            if
            :: operation == DONE -> goto gone_away
            :: operation == GO -> started = true
            :: operation == OPEN -> open()
            :: operation == SEND && ring != NO_RING ->
                store_step();
                must_follow[AT(ring, tails[ring])] = owed[1 - ring];
                tails[ring]++
            :: operation == CLOSE -> step(); close()
            :: else
            fi
        od;
killed:
        kills++;
gone_away:
        step();
        close();
        progress = 0; operation = 0; until = 0; is_live = false;
        gone++
    }
}

#define NEXT(ring) AT(ring, passed[ring])
#define HAS_BARRIER(ring) (passed[ring] < barriers[ring] && barrier_from[NEXT(ring)] <= cursors[ring])
#define CAN_PASS(ring) (HAS_BARRIER(ring) && cursors[1 - ring] >= barrier_until[NEXT(ring)])
#define CAN_HANDLE(ring) (!HAS_BARRIER(ring) && cursors[ring] < tails[ring])

inline handle(ring) {
    REQUIRE(cursors[1 - ring] >= must_follow[AT(ring, cursors[ring])], out_of_order);
    cursors[ring]++
}

init {
    atomic { run sender(0); run sender(1); run sender(2) }
    atomic {
        gone == THREADS;
        do
        :: CAN_PASS(0) -> passed[0]++
        :: CAN_PASS(1) -> passed[1]++
        :: CAN_HANDLE(0) -> handle(0)
        :: CAN_HANDLE(1) -> handle(1)
        :: else -> break
        od;
        REQUIRE(cursors[0] == tails[0] && cursors[1] == tails[1], message_lost)
    }
}
