/* A FIFO's senders that wait for room: fifo/call_send.c, sleepers.c and precedence.c.
 *
 * When no thread can run, no sender is asleep if its message fits in the room that is not reserved
 * for another. Also, a reserver loses its room to others only a bounded number of times.
 *
 * The list holds CAPACITY cells, and starts with messages of the sizes in HELD. With -DCHANNELS=1
 * all sizes share a channel. There is no clock, so a living sender's reservation never lapses. */
#include "harness.pml"

#define TAKE (FIRST_OPERATION + 0)
#define SPIN (FIRST_OPERATION + 1) /* the wait of the thread's next send begins here */
/* The number is the message's cells. A SEND waits for ever, and a TRY not at all. */
#define SEND_1 (FIRST_OPERATION + 2)
#define SEND_2 (FIRST_OPERATION + 3)
#define SEND_3 (FIRST_OPERATION + 4)
#define TIMED_1 (FIRST_OPERATION + 5)
#define TIMED_2 (FIRST_OPERATION + 6)
#define TIMED_3 (FIRST_OPERATION + 7)
#define TRY_1 (FIRST_OPERATION + 8)
#define TRY_2 (FIRST_OPERATION + 9)

#ifndef CAPACITY
#define CAPACITY 2
#endif
#ifndef HELD
#define HELD 1, 1
#endif
#ifndef CHANNELS
#define CHANNELS 2
#endif
#define RESERVERS_CHANNEL BIT(CHANNELS)
#define ANY_ROOM 255

#define EVENTS 1
#define NOTIFICATIONS_OWED 1
#define USERS_OF(b) 15
#define IF_LISTENING(thread, channels) (plan[thread] & (channels) -> BIT(thread) : 0)
#define LISTENING_ON(channels) \
    (IF_LISTENING(0, channels) | IF_LISTENING(1, channels) | \
     IF_LISTENING(2, channels) | IF_LISTENING(3, channels))
#define IS_TIMED (operation >= TIMED_1 && operation <= TIMED_3)
#define IS_MORTAL true

#define own_fence() skip
#define drop_token() LEAVE(current)
#define compare_with_fenced_token() skip
#define note_stale_pending_wake_up(b) skip

chan list = [CAPACITY] of { byte };
byte fifo_room = CAPACITY;
byte needs[CHANNELS];

typedef precedence {
    byte since;
    byte cells;
    byte overtaken;
    bool is_woken
};
precedence reservation;

/* Each sender's waiting_sender, and the channels of its sleep. `clock` only orders the waits. */
byte cells[4], since[4], plan[4];
byte clock;

/* Ghost variables for the reservation, from when fifo_reserve_room has made it. */
byte reserved_cells;
byte times_overtaken;
byte overtakers; /* a set of threads */
bool is_reserver_dead;

hidden byte reserver_starved;

#include "event_count/threads.pml"
#include "event_count/steps.pml"

#define ROOM_BESIDE(room, kept) (room > kept -> room - kept : 0)
#define IS_IN_FORCE (reservation.overtaken >= reservation.cells)

inline event_count_notify_channels(woken) {
#ifndef FAULT_CHANNELS_KEEP_THE_EPOCH
    mortal_step();
    next_epoch(0);
#endif
    mortal_step();
    asleep = asleep & ~LISTENING_ON(woken)
}

/* precedence.c */

inline set_reserver(reservers_since) {
    reservation.since = reservers_since;
    reserved_cells = 0; times_overtaken = 0; overtakers = 0; is_reserver_dead = false
}

inline fifo_reserve_room() {
    mortal_step();
    seen = reservation.since;
    if
    :: seen != 0 && seen < since[me]
    :: else ->
        if
        :: seen != since[me] ->
            mortal_step();
            if
            :: reservation.since == seen -> set_reserver(since[me])
            :: else -> goto reservation_lost
            fi
        :: else
        fi;
        mortal_step();
        reservation.overtaken = (seen == since[me] -> reservation.overtaken : 0);
        reservation.is_woken = false;
        reservation.cells = cells[me];
        reserved_cells = (reservation.since == since[me] -> cells[me] : reserved_cells);
        plan[me] = RESERVERS_CHANNEL;
#ifndef FAULT_LATE_CELLS_STAY
        /* An older sender may have taken the reservation, and must then rewrite its cells. */
        seen = 0;
        mortal_step();
        if
        :: reservation.since != since[me] ->
            plan[me] = 0; event_count_notify_channels(RESERVERS_CHANNEL)
        :: else
        fi
#endif
    fi;
reservation_lost:
    seen = 0
}

/* Sets `kept`. */
inline fifo_room_kept_from(senders_since) {
    mortal_step();
    if
    :: reservation.since != 0 && reservation.since != senders_since ->
#if defined(FAULT_NO_RESERVATION)
        kept = 0
#elif defined(FAULT_SHORT_BEHIND_LONG)
        kept = reservation.cells
#else
        kept = (IS_IN_FORCE -> reservation.cells : 0)
#endif
    :: else -> kept = 0
    fi
}

/* Sets `is_admitted`. */
inline fifo_admits() {
    mortal_step();
    if
    :: fifo_room >= cells[me] ->
        room = fifo_room;
        fifo_room_kept_from(since[me]);
        is_admitted = cells[me] + kept <= room;
        room = 0; kept = 0
    :: else
    fi
}

inline fifo_end_reservation() {
    mortal_step();
    if
    :: reservation.since != 0 && reservation.since == since[me] -> OWE(ME); set_reserver(0)
#ifndef FAULT_OVERTAKING_NOT_COUNTED
    :: reservation.since != 0 && reservation.since != since[me] && has_sent && !IS_IN_FORCE ->
        mortal_step();
        OWE(ME);
        reservation.overtaken = reservation.overtaken + cells[me]
#endif
    :: else
    fi
}

/* sleepers.c */

inline clear_needs(cleared) {
#ifdef FAULT_NEEDS_CLEARED_AFTER_WAKING
    event_count_notify_channels(cleared);
#endif
    for (i : 0 .. CHANNELS - 1) {
        if
        :: cleared & BIT(i) -> mortal_step(); needs[i] = 0
        :: else
        fi
    }
    i = 0;
#ifndef FAULT_NEEDS_CLEARED_AFTER_WAKING
    event_count_notify_channels(cleared)
#endif
}

/* Adds to `channels`, which is empty. */
inline channels_within(limit) {
    mortal_step();
    for (i : 0 .. CHANNELS - 1) {
        channels = channels | (needs[i] != 0 && needs[i] <= limit -> BIT(i) : 0)
    }
    i = 0
}

/* Sets `room`. */
inline unreserved_room() {
    mortal_step();
    room = fifo_room;
    fifo_room_kept_from(0);
#ifndef FAULT_RESERVER_NOT_WOKEN
    if
    :: kept != 0 && room >= kept ->
        mortal_step();
        if
        :: !reservation.is_woken ->
            reservation.is_woken = true; OWE(ME); event_count_notify_channels(RESERVERS_CHANNEL)
        :: else
        fi
    :: else
    fi;
#endif
    room = ROOM_BESIDE(room, kept);
    kept = 0
}

inline fifo_share_room() {
    do
    :: channels_within(ANY_ROOM);
        if
        :: channels == 0 -> event_count_notify_all(0); break
        :: else -> channels = 0
        fi;
        unreserved_room();
        channels_within(room);
        room = 0;
        if
        :: channels == 0 -> break
        :: else
        fi;
        event_count_ensure_wake_up(0, channels, false);
        if
        :: has_pending_wake_up -> break
        :: else
        fi;
        clear_needs(channels);
        channels = 0;
#ifndef FAULT_UNUSED_WAKE_UP_NOT_CONSUMED
        event_count_consume_wake_up(0);
        has_more = false
#endif
    od;
    channels = 0; has_pending_wake_up = false
}

inline share_room_if_waited_for() {
    mortal_step();
    if
    :: has_waiters[0] -> fifo_share_room()
    :: else
    fi
}

inline list_need() {
    mortal_step();
#ifdef FAULT_LAST_NEED_LISTED
    needs[channel] = cells[me]
#else
    needs[channel] = (needs[channel] == 0 -> cells[me] : MIN(needs[channel], cells[me]))
#endif
}

#define GAP(need) \
    (need == 0 -> 1 : 2 * (need > cells[me] -> need - cells[me] : cells[me] - need))

/* Sets `channel`. */
inline channel_for() {
#if CHANNELS > 1
    mortal_step();
    seen = 255;
    for (i : 0 .. CHANNELS - 1) {
        if
        :: GAP(needs[i]) < seen -> channel = i; seen = GAP(needs[i])
        :: else
        fi
    }
#endif
    i = 0; seen = 0
}

/* A reserver shares even if it fits, since it may have replaced one that held others back. */
#if defined(FAULT_NEW_SLEEPER_DOES_NOT_SHARE)
#define MUST_SHARE false
#elif defined(FAULT_NEW_RESERVER_DOES_NOT_SHARE)
#define MUST_SHARE (!is_admitted)
#else
#define MUST_SHARE (!is_admitted || (plan[me] & RESERVERS_CHANNEL))
#endif

inline fifo_prepare_sleep() {
    channel_for();
    OWE(ME);
    fifo_reserve_room();
    plan[me] = plan[me] | BIT(channel);
    mortal_step();
    room = fifo_room;
    fifo_room_kept_from(since[me]);
    room = ROOM_BESIDE(room, kept);
    kept = 0;
    is_admitted = room >= cells[me];
    if
    :: !is_admitted ->
        mortal_step();
        if
        :: needs[channel] != 0 && needs[channel] <= room -> room = 0; clear_needs(BIT(channel))
        :: else
        fi
    :: else
    fi;
    room = 0;
    list_need();
    channel = 0;
    if
    :: MUST_SHARE -> is_admitted = false; fifo_share_room()
    :: else -> is_admitted = false
    fi
}

inline fifo_withdraw() {
    fifo_end_reservation();
    cells[me] = 0; since[me] = 0; has_sent = false;
#ifndef FAULT_WITHDRAWING_DOES_NOT_SHARE
    share_room_if_waited_for()
#endif
}

/* call_send.c */

/* A reservation is in force after at most as many messages as it has cells. Each contender can add
 * one that it began before the reservation. All but one can add another, admitted before the
 * reservation came into force. */
#define COUNT(set) ((set & 1) + (set >> 1 & 1) + (set >> 2 & 1) + (set >> 3 & 1))
#define MOST_TIMES_OVERTAKEN (reserved_cells + 2 * COUNT(overtakers) - 1)

/* Sets `has_sent`. */
inline fifo_try_offer(is_willing_to_wait) {
    mortal_step();
    if
    :: fifo_room >= cells[me] ->
        list!cells[me];
        fifo_room = fifo_room - cells[me];
        has_sent = true;
        if
        :: is_willing_to_wait && reservation.since != since[me] && fifo_room < reserved_cells ->
            times_overtaken++;
            JOIN(overtakers);
            REQUIRE(times_overtaken <= MOST_TIMES_OVERTAKEN, reserver_starved)
        :: else
        fi
    :: else
    fi
}

inline note_start() {
    if
    :: since[me] == 0 -> clock++; since[me] = clock
    :: else
    fi
}

/* This includes keep_waiting, event_count_register and event_count_sleep. Consuming the room event
 * count's pending wake-up does not itself wake another sender. */
inline offer_fairly() {
    do
    :: fifo_admits();
        if
        :: is_admitted -> is_admitted = false; fifo_try_offer(true)
        :: else
        fi;
        if
        :: has_sent -> break
        :: !has_sent && IS_TIMED -> fifo_try_offer(false); break
        :: !has_sent
        fi;
        note_start();
        if
        :: plan[me] != 0 ->
            futex_sleep(0);
            plan[me] = 0;
            event_count_consume_wake_up(0);
            has_more = false
        :: else ->
            set_waiter_bit(0);
            event_count_consume_wake_up(0);
            has_more = false;
            fifo_prepare_sleep()
        fi
    od;
    plan[me] = 0;
    drop_token();
    fifo_withdraw()
}

inline offer() {
    mortal_step();
    cells[me] = (operation - SEND_1) % 3 + 1;
    if
    :: operation >= TRY_1 || reservation.since == 0 -> fifo_try_offer(operation < TRY_1)
    :: else
    fi;
    if
    :: !has_sent && operation < TRY_1 -> offer_fairly()
    :: else -> cells[me] = 0; since[me] = 0; has_sent = false
    fi
}

/* fifo_take. It does not wait for a message, which is event_count.pml's part. */
inline take() {
    mortal_step();
    if
    :: nempty(list) ->
        list?seen;
        fifo_room = fifo_room + seen;
        seen = 0;
        OWE(ME);
        share_room_if_waited_for()
    :: empty(list)
    fi
}

proctype thread(byte me) {
    byte progress, operation, room, kept, seen, channel, channels, i;
    bool has_pending_wake_up, has_more, is_admitted, has_sent;

    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPT_OF(me, progress);
            progress++;
            if
            :: operation == DONE -> goto finished
            :: operation == GO -> started = true
            :: operation >= AFTER_A && operation <= AFTER_C -> await_sleeper()
            :: operation == SPIN -> note_start()
            :: operation == TAKE -> take()
            :: operation >= SEND_1 -> offer()
            fi;
            end_operation()
        od;
killed:
        if
        :: since[me] != 0 && reservation.since == since[me] -> is_reserver_dead = true; OWE(ME)
        :: else
        fi;
        die();
        cells[me] = 0; since[me] = 0; plan[me] = 0;
        room = 0; kept = 0; seen = 0; channel = 0; channels = 0; i = 0;
        has_pending_wake_up = false; is_admitted = false; has_sent = false;
finished:
        progress = 0; operation = 0
    }
}

#define IS_KEPT_FROM(thread) \
    (reservation.since != 0 && reservation.since != since[thread] && IS_IN_FORCE && \
     !is_reserver_dead)
#define IS_OVERDUE(thread) \
    ((asleep & BIT(thread)) && \
     cells[thread] + (IS_KEPT_FROM(thread) -> reservation.cells : 0) <= fifo_room)
#define IS_ANY_OVERDUE (IS_OVERDUE(0) || IS_OVERDUE(1) || IS_OVERDUE(2) || IS_OVERDUE(3))

active proctype watchdog() {
end:
    do
    :: atomic { IS_AT_REST && IS_ANY_OVERDUE && !excused -> REQUIRE(false, wake_up_lost) }
#ifndef FAULT_NO_CAP
    /* The time limit on a sleep ends it once for each death, and only when nothing else will. By
     * then a dead sender's reservation has expired. */
    :: atomic {
            IS_AT_REST && IS_ANY_OVERDUE && excused ->
            if
            :: is_reserver_dead -> set_reserver(0)
            :: else
            fi;
            asleep = 0;
            excused = 0
        }
#endif
    :: atomic { timeout && IS_ANY_OVERDUE -> REQUIRE(false, sleeps_for_ever) }
    od
}

init {
    atomic {
        do
        :: ITEM(len(list), HELD) != DONE ->
            fifo_room = fifo_room - ITEM(len(list), HELD);
            list!ITEM(len(list), HELD)
        :: else -> break
        od;
        run thread(0); run thread(1); run thread(2); run thread(3)
    }
}
