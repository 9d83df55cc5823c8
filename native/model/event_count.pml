/* Waiting for messages: queue/event_count.c and waiter.c, which Java's Waiter also follows.
 *
 * When all threads are at rest, none is asleep while there is a message for it, or after its
 * shutdown or interrupt.
 *
 * The queue is a FIFO, unless it is a -DRING or a -DTOPIC. There a sender's store waits in a store
 * buffer, and the waiter flushes it with membarrier. With -DFENCE_MISSED that does nothing, and
 * only the nap is left, which is otherwise not modelled. A topic's waiters are of one group, but
 * -DTWO_GROUPS gives B a group of its own, and -DWATCHER makes B a watcher.
 *
 * A script that shuts down or interrupts needs -DSHUTDOWNS or -DINTERRUPTS, which add steps. */
#include "harness.pml"

#define SEND (FIRST_OPERATION + 0)
#define SEND_TWO (FIRST_OPERATION + 1)
#define WAIT (FIRST_OPERATION + 2)
#define WAIT_TIMED (FIRST_OPERATION + 3)
#define SHUT_DOWN (FIRST_OPERATION + 4)
#define SHUT_DOWN_A (FIRST_OPERATION + 5) /* A's handle alone */
#define INTERRUPT_A (FIRST_OPERATION + 6)

#if defined(RING) || defined(TOPIC)
#define FENCES_PEER
#endif

#if defined(TWO_GROUPS) || defined(WATCHER)
#define EVENTS 2
#define USERS_OF(ec) (ec == 1 -> 2 : 13)
#define OWN_EVENT (me == 1)
#else
#define EVENTS 1
#define USERS_OF(ec) 15
#define OWN_EVENT 0
#endif
#define NOTIFICATIONS_OWED (operation <= SEND_TWO -> BIT(EVENTS) - 1 : BIT(OWN_EVENT))
#define LISTENING_ON(channels) 15
#define IS_TIMED (operation == WAIT_TIMED)
#define IS_MORTAL (operation < SHUT_DOWN)

byte messages[EVENTS]; /* those that each event count's users have yet to take */
byte shut_down;        /* a set of threads */
bool is_interrupted, is_hooked;

inline publish(count) {
    messages[0] = messages[0] + count;
#if EVENTS == 2
    messages[1] = messages[1] + count
#endif
}

#ifdef FENCES_PEER
byte buffered[4]; /* messages that only their sender can see yet */

inline drain(thread) {
    publish(buffered[thread]);
    buffered[thread] = 0
}

inline drain_all() {
    drain(0); drain(1); drain(2); drain(3)
}

active proctype store_buffers() {
end:
    do
    :: d_step { buffered[0] != 0 -> drain(0) }
    :: d_step { buffered[1] != 0 -> drain(1) }
    :: d_step { buffered[2] != 0 -> drain(2) }
    :: d_step { buffered[3] != 0 -> drain(3) }
    od
}

/* `is_fenced` is fenced_token == token, so a token is kept until the next one is compared to it. */
#define own_fence() drain(me)
#define drop_token() skip
#ifdef FAULT_FENCE_ONLY_ONCE
#define compare_with_fenced_token() skip
#else
#define compare_with_fenced_token() is_fenced = is_fenced && (current & ME)
#endif
#else
#define own_fence() skip
#define drop_token() LEAVE(current)
#define compare_with_fenced_token() skip
#endif

/* A notification that replaces a stale pending wake-up must make up for every earlier death,
 * without relying on the cap on sleeps. */
#define note_stale_pending_wake_up(ec) excused = excused & ~BIT(ec)

#include "event_count/threads.pml"
#include "event_count/steps.pml"

inline event_count_notify_one(ec, is_many) {
    event_count_ensure_wake_up(ec, EVERY_CHANNEL, is_many);
#ifndef FAULT_NOBODY_ASLEEP_IGNORED
    if
    :: !has_pending_wake_up -> event_count_notify_all(ec)
    :: else
    fi;
#endif
    has_pending_wake_up = false
}

/* A ring never has a pending wake-up, so recording the time changes nothing here. */
inline event_count_notify_sole(ec) {
    futex_wake_one(ec, EVERY_CHANNEL);
#ifndef FAULT_NOBODY_ASLEEP_IGNORED
    if
    :: !has_pending_wake_up -> event_count_notify_all(ec)
    :: else
    fi;
#endif
    has_pending_wake_up = false
}

#ifdef FAULT_BATCH_WAKES_ONE
#define IS_BATCH false
#else
#define IS_BATCH (operation == SEND_TWO)
#endif

#ifdef TOPIC
bool is_waiters_flag_set;
byte waiters_flag_readers; /* the set of senders that have seen the flag's present value */

inline set_waiters_flag() {
    mortal_step();
#ifdef FAULT_WAITERS_FLAG_KEEPS_ITS_VALUE
    waiters_flag_readers = (is_waiters_flag_set -> waiters_flag_readers : 0);
#else
    waiters_flag_readers = 0;
#endif
    is_waiters_flag_set = true
}

inline wake_group(ec) {
    mortal_step();
    if
    :: has_waiters[ec] ->
        event_count_notify_one(ec, IS_BATCH);
#ifndef FAULT_WAITERS_FLAG_CLEARED_BY_ANY_NOTIFY
        mortal_step();
        has_any_waiters = has_any_waiters || has_waiters[ec]
#endif
    :: else
    fi
}

inline wake_receivers() {
    mortal_step();
    own_fence();
    JOIN(waiters_flag_readers);
#ifdef WATCHER
    event_count_notify_all(1);
#endif
    wake_group(0);
#ifdef TWO_GROUPS
    wake_group(1);
#endif
    if
    :: !has_any_waiters ->
        mortal_step();
        is_waiters_flag_set = is_waiters_flag_set && !(waiters_flag_readers & ME)
    :: else
    fi;
    LEAVE(waiters_flag_readers);
    has_any_waiters = false
}
#endif

inline send() {
    mortal_step();
    OWE(ME);
#ifdef FENCES_PEER
    buffered[me] = buffered[me] + 1 + (operation == SEND_TWO);
#else
    publish(1 + (operation == SEND_TWO));
#endif
    mortal_step();
    if
#if defined(TOPIC)
    :: is_waiters_flag_set -> wake_receivers()
#elif defined(RING)
    :: has_waiters[0] -> event_count_notify_sole(0)
#else
    :: has_waiters[0] -> event_count_notify_one(0, IS_BATCH)
#endif
    :: else
    fi
}

#ifdef FAULT_PASSED_ON_ONLY_ONCE
#define MAY_BE_MANY false
#else
#define MAY_BE_MANY true
#endif

/* On a ring there is never a pending wake-up to consume. */
inline consume_and_pass_on() {
#ifndef RING
    event_count_consume_wake_up(OWN_EVENT);
    if
    :: has_more ->
        has_more = false;
        mortal_step();
        if
        :: messages[OWN_EVENT] > 0 -> event_count_notify_one(OWN_EVENT, MAY_BE_MANY)
        :: else
        fi
    :: else
    fi
#else
    skip
#endif
}

inline event_count_register() {
#ifdef FAULT_WAITERS_FLAG_BEFORE_EVENT_COUNT
    set_waiters_flag();
#endif
    set_waiter_bit(OWN_EVENT);
#ifdef FENCES_PEER
    if
    :: !is_fenced ->
#if defined(TOPIC) && !defined(FAULT_WAITERS_FLAG_BEFORE_EVENT_COUNT)
        set_waiters_flag();
#endif
        mortal_step();
#if !defined(FENCE_MISSED) && !defined(FAULT_NO_REMOTE_FENCE)
        drain_all();
#endif
#ifdef FENCE_MISSED
        must_nap = true;
#endif
        is_fenced = true
    :: else
    fi;
#endif
#ifndef FAULT_REGISTERING_DOES_NOT_CONSUME
    consume_and_pass_on()
#endif
}

inline event_count_sleep() {
    if
#if defined(FENCE_MISSED) && !defined(FAULT_NO_NAP)
    :: must_nap -> must_nap = false; mortal_step(); drain_all() /* NAPPED */
#endif
    :: else -> futex_sleep(OWN_EVENT)
    fi;
#ifndef FAULT_WAKING_DOES_NOT_CONSUME
    consume_and_pass_on()
#endif
}

/* FutexSleeper's hook. Whichever comes second, the interrupt or the sleeper, notifies. */
inline sleep_interruptibly() {
#ifdef INTERRUPTS
    if
    :: me == 0 ->
        mortal_step();
        is_hooked = true;
#ifndef FAULT_HOOK_IGNORES_EARLIER_INTERRUPT
        if
        :: is_interrupted -> event_count_notify_all(0)
        :: else
        fi
#endif
    :: else
    fi;
#endif
    event_count_sleep();
    is_hooked = is_hooked && me != 0
}

/* take_waiting and keep_waiting. The handler runs after it, between operations. */
inline wait() {
    do
    ::
#ifdef SHUTDOWNS
        mortal_step();
        if
        :: shut_down & ME -> break
        :: else
        fi;
#endif
        mortal_step();
        if
        :: messages[OWN_EVENT] > 0 -> messages[OWN_EVENT]--; break
        :: else -> LEAVE(owing)
        fi;
        if
        :: IS_TIMED -> break
        :: me == 0 && is_interrupted -> break
        :: me != 0 || !is_interrupted
        fi;
#ifdef FAULT_NO_RECHECK
        event_count_register();
        has_token = true;
#endif
        if
        :: has_token -> has_token = false; sleep_interruptibly()
        :: else -> event_count_register(); has_token = true
        fi
    od;
    has_token = false;
    drop_token()
}

inline queue_shutdown() {
#ifdef FAULT_NOTIFY_BEFORE_SHUTDOWN
    event_count_notify_all(0);
#endif
    mortal_step();
    shut_down = shut_down | (operation == SHUT_DOWN -> USERS_OF(0) : 1);
#ifndef FAULT_NOTIFY_BEFORE_SHUTDOWN
    event_count_notify_all(0)
#endif
}

inline interrupt() {
    mortal_step();
    is_interrupted = true;
    if
    :: is_hooked -> event_count_notify_all(0)
    :: else
    fi
}

proctype thread(byte me) {
    byte progress, operation;
    bool has_token, is_fenced, must_nap, has_pending_wake_up, has_more, has_any_waiters;

    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPT_OF(me, progress);
            progress++;
            if
            :: operation == DONE -> goto finished
            :: operation == GO -> started = true
            :: operation >= AFTER_A && operation <= AFTER_C -> await_sleeper()
            :: operation == SEND || operation == SEND_TWO -> send()
            :: operation == WAIT || operation == WAIT_TIMED -> wait()
#ifdef SHUTDOWNS
            :: operation == SHUT_DOWN || operation == SHUT_DOWN_A -> queue_shutdown()
#endif
#ifdef INTERRUPTS
            :: operation == INTERRUPT_A -> interrupt()
#endif
            fi;
            end_operation()
        od;
killed:
        own_fence();
        die();
#ifdef TOPIC
        LEAVE(waiters_flag_readers);
#endif
finished:
        LEAVE(current);
        progress = 0; operation = 0;
        has_token = false; is_fenced = false; must_nap = false;
        has_pending_wake_up = false; has_any_waiters = false
    }
}

#define LAST_EVENT (EVENTS - 1)
#define IF_OVERDUE(ec) ((asleep & USERS_OF(ec)) && messages[ec] > 0 -> BIT(ec) : 0)
#define OVERDUE_NOTIFICATIONS (IF_OVERDUE(0) | IF_OVERDUE(LAST_EVENT))
#define IS_HIDDEN(ec) ((asleep & USERS_OF(ec)) && !has_waiters[ec])
#define SLEEPS_THROUGH_ITS_END (asleep & (shut_down | is_interrupted))

active proctype watchdog() {
end:
    do
    :: atomic {
            IS_AT_REST && ((OVERDUE_NOTIFICATIONS & ~excused) || SLEEPS_THROUGH_ITS_END) ->
            REQUIRE(false, wake_up_lost)
        }
    /* A death may delay a wake-up, but the next notification must still reach the sleepers. */
    :: atomic {
            IS_AT_REST && excused && (IS_HIDDEN(0) || IS_HIDDEN(LAST_EVENT)) ->
            REQUIRE(false, sleeper_hidden)
        }
#ifndef FAULT_NO_CAP
    /* The cap ends each sleep once for a death, and only when nothing else will. */
    :: atomic { IS_AT_REST && (OVERDUE_NOTIFICATIONS & excused) -> asleep = 0; excused = 0 }
#endif
    :: atomic { timeout && OVERDUE_NOTIFICATIONS -> REQUIRE(false, sleeps_for_ever) }
    od
}

init {
    atomic { run thread(0); run thread(1); run thread(2); run thread(3) }
}
