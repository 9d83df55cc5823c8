/* Up to four threads, their deaths, and the ghost variables that say when a wake-up is overdue.
 *
 * The promise is checked whenever the threads are at rest: each is asleep or between operations. So
 * no timeout or later operation can hide a lost wake-up, and any handler may take for ever. */

#ifndef D
#define D DONE
#endif
#define SCRIPT_OF(thread, at) (thread == 3 -> ITEM(at, D) : SCRIPTED(thread, at))

/* These hold a script back until that thread is asleep, which keeps a race of four small. */
#define AFTER_A 2
#define AFTER_B 3
#define AFTER_C 4
#define FIRST_OPERATION 5

#ifndef KILLS
#define KILLS 0
#endif

#define ME BIT(me)
#define JOIN(set) set = set | ME
#define LEAVE(set) set = set & ~ME

/* Sets of threads. */
byte asleep;
byte busy;  /* in an operation */
byte owing; /* others depend on its next steps: it has changed the queue, or has been woken */

byte kills_left = KILLS;
byte excused; /* the event counts whose sleepers may need the cap, since a thread in `owing` died */

hidden byte wake_up_lost, sleeps_for_ever, sleeper_hidden;

/* `owing` matters only when a thread can still be killed, and would otherwise just multiply the
 * states. */
#define OWE(threads) owing = owing | (kills_left > 0 -> threads : 0)

#define IS_AT_REST ((busy & ~asleep) == 0)

/* With -DAS_WOKEN, a kill comes only after a thread is woken and before it consumes the wake-up. */
#ifdef AS_WOKEN
#define MAY_DIE false
#else
#define MAY_DIE (kills_left > 0 && IS_MORTAL)
#endif

inline mortal_step() {
    step();
    if
    :: MAY_DIE -> goto killed
    :: true -> JOIN(busy)
    fi
}

inline await_sleeper() {
    operation = operation - AFTER_A;
end_held_back:
    asleep & BIT(operation)
}

inline end_operation() {
    LEAVE(busy);
    LEAVE(owing)
}

inline die() {
    kills_left--;
    excused = excused | (owing & ME -> NOTIFICATIONS_OWED : 0);
    owing = (kills_left > 0 -> owing : 0);
    LEAVE(asleep);
    LEAVE(current);
    end_operation()
}
