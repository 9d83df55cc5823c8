/* The wait protocol of queue/bell.c, which Doorbell and Sleeper follow too. It is written for
 * messages; room is the same with the roles swapped.
 *
 * The promise is an invariant, so no timeout can hide a lost wake-up: once a sender has finished
 * ringing, nobody is asleep while its message is there, and likewise for a shutdown or an interrupt.
 *
 * With -DRING the sender's store waits in a store buffer, and the waiter fences it from afar.
 * -DPEER_UNREGISTERED and -DFENCE_REFUSED are the two ways in which the kernel can refuse that. */
#include "harness.pml"

#define SEND 2
#define WAIT 3
#define WAIT_TIMED 4
#define SHUT_DOWN 5
#define INTERRUPT_A 6

#ifndef KILLS
#define KILLS 0
#endif

#define BELL_ARMED 1
#ifdef FAULT_NO_EPOCH
#define NEXT_EPOCH 0
#else
#define NEXT_EPOCH 2
#endif

byte bell, sent, taken;
byte buffered; /* a newer value of `sent`, which only its writer can see; or 0 */
bool shut_down, is_interrupted, is_hooked;
byte asleep; /* a set of threads */
byte kills_left = KILLS;
bool may_wake_early = true; /* once: a signal, or the cap on a sleep */

hidden byte wake_up_lost, sleeps_for_ever;
byte announced; /* the last message whose sender has finished ringing */
bool shutdown_announced, interrupt_announced, died_before_ringing;

#define IS_INTERRUPTED (me == 0 && is_interrupted)

inline mortal_step() {
    step();
    if
    :: started && kills_left > 0 && operation < SHUT_DOWN -> kills_left--; goto died
    :: true
    fi
}

inline drain_store_buffer() {
    sent = (buffered != 0 -> buffered : sent);
    buffered = 0
}

inline futex_clear_and_wake() {
    mortal_step();
    if
    :: operation == SEND -> drain_store_buffer()
    :: else
    fi;
    bell = bell & ~BELL_ARMED;
#if defined(FAULT_WAKE_ONE)
    asleep = asleep & (asleep - 1)
#elif defined(FAULT_CLEAR_THEN_WAKE)
    mortal_step();
    asleep = 0
#else
    asleep = 0
#endif
}

inline bell_ring() {
    mortal_step();
    if
    :: bell & BELL_ARMED -> futex_clear_and_wake()
    :: else
    fi
}

inline send() {
    mortal_step();
    message = (buffered != 0 -> buffered : sent) + 1;
#ifdef RING
    buffered = message;
#if defined(PEER_UNREGISTERED) && !defined(FAULT_NO_OWN_FENCE)
    mortal_step();
    drain_store_buffer();
#endif
#else
    sent = message;
#endif
    bell_ring();
    announced = (message > announced -> message : announced);
    message = 0
}

#ifdef FAULT_FENCE_ONLY_ONCE
#define NEEDS_FENCE (fenced_token == 0)
#else
#define NEEDS_FENCE (fenced_token != token)
#endif

inline bell_arm() {
    mortal_step();
    token = bell;
    do
    :: token & BELL_ARMED -> break
    :: else ->
        mortal_step();
        bell = (bell == token -> token + NEXT_EPOCH + BELL_ARMED : bell);
        token = bell
    od;
#if defined(RING) && !defined(FENCE_REFUSED)
    if
    :: NEEDS_FENCE ->
        mortal_step();
#if !defined(PEER_UNREGISTERED) && !defined(FAULT_NO_REMOTE_FENCE)
        drain_store_buffer();
#endif
        fenced_token = token
    :: else
    fi
#endif
}

inline futex_sleep() {
    mortal_step();
    if
    :: bell == token ->
        asleep = asleep | BIT(me);
        step(); /* so that the watchdog sees every sleep, however short */
end_asleep:
        if
        :: (asleep & BIT(me)) == 0
        :: operation == WAIT_TIMED
        :: may_wake_early -> may_wake_early = false
#ifndef FAULT_NO_CAP
        :: died_before_ringing && sent > taken /* the one thing that the cap is relied on for */
#endif
        :: kills_left > 0 -> kills_left--; goto died
        fi;
        asleep = asleep & ~BIT(me)
    :: else
    fi
}

inline bell_sleep() {
    if
#if defined(FENCE_REFUSED) && !defined(FAULT_NO_NAP)
    :: NEEDS_FENCE -> fenced_token = token; mortal_step(); drain_store_buffer() /* a nap */
#endif
    :: else -> futex_sleep()
    fi
}

/* Sleeper's hook. Whoever comes second, the interrupt or the sleeper, rings the bell. */
inline sleep_interruptibly() {
    if
    :: me == 0 ->
        mortal_step();
        is_hooked = true;
#ifndef FAULT_HOOK_IGNORES_EARLIER_INTERRUPT
        if
        :: is_interrupted -> bell_ring()
        :: else
        fi
#endif
    :: else
    fi;
    bell_sleep();
    is_hooked = is_hooked && me != 0
}

inline wait() {
    do
    :: mortal_step();
        if
        :: shut_down || IS_INTERRUPTED && !is_armed -> break
        :: else
        fi;
        mortal_step();
        if
        :: sent > taken -> taken++; break
        :: else
        fi;
        if
        :: operation == WAIT_TIMED -> break
        :: true
        fi;
#ifdef FAULT_NO_SECOND_LOOK
        bell_arm();
        is_armed = true;
#endif
        if
        :: is_armed -> sleep_interruptibly(); is_armed = false; token = 0
        :: else -> bell_arm(); is_armed = true
        fi
    od;
    is_armed = false; token = 0
}

inline shut_down_queue() {
#ifdef FAULT_RING_BEFORE_SHUTDOWN
    bell_ring();
    step();
    shut_down = true;
#else
    step();
    shut_down = true;
    bell_ring();
#endif
    shutdown_announced = true
}

inline interrupt() {
    step();
    is_interrupted = true;
    if
    :: is_hooked -> bell_ring()
    :: else
    fi;
    interrupt_announced = true
}

proctype thread(byte me) {
    byte progress, operation, message, token, fenced_token;
    bool is_armed;

    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPTED(me, progress);
            progress++;
            if
            :: operation == DONE -> break
            :: operation == GO -> started = true
            :: operation == SEND -> send()
            :: operation == WAIT || operation == WAIT_TIMED -> wait()
            :: operation == SHUT_DOWN -> shut_down_queue()
            :: operation == INTERRUPT_A -> interrupt()
            fi
        od;
died:
        died_before_ringing = died_before_ringing || message != 0;
        asleep = asleep & ~BIT(me);
        progress = 0; operation = 0; message = 0; token = 0; fenced_token = 0; is_armed = false
    }
}

active proctype store_buffer() {
end:
    do
    :: d_step { buffered != 0 -> drain_store_buffer() }
    od
}

#define IS_OWED_A_WAKE_UP \
    (asleep != 0 && (announced > taken || shutdown_announced) || asleep & 1 && interrupt_announced)

active proctype watchdog() {
end:
    if
    :: atomic { IS_OWED_A_WAKE_UP -> REQUIRE(false, wake_up_lost) }
    :: atomic { timeout -> REQUIRE(asleep == 0 || sent == taken, sleeps_for_ever) }
    fi
}

init {
    atomic { run thread(0); run thread(1); run thread(2) }
}
