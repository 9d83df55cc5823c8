/* The futex calls, and the steps of queue/event_count.c that messages and room share.
 *
 * A CAS loop is one step, since only its last round has an effect. An epoch is not a number here:
 * `current` is the set of threads whose token has the present epoch of their event count. */

#define PENDING 1
#define MORE 2
#define EVERY_CHANNEL 255

bool has_waiters[EVENTS];
byte pending_wake_up[EVENTS];
byte current;

#define SLEEPERS(ec, bitset) (asleep & USERS_OF(ec) & LISTENING_ON(bitset))

inline next_epoch(ec) {
    current = current & ~USERS_OF(ec)
}

#define WAKE_IF_AMONG(sleepers, thread) \
    sleepers & BIT(thread) -> asleep = asleep & ~BIT(thread); OWE(BIT(thread))

/* The kernel may choose any sleeper. */
inline futex_wake_one(ec, bitset) {
    mortal_step();
    own_fence();
    has_pending_wake_up = SLEEPERS(ec, bitset) != 0;
    if
    :: WAKE_IF_AMONG(SLEEPERS(ec, bitset), 0)
    :: WAKE_IF_AMONG(SLEEPERS(ec, bitset), 1)
    :: WAKE_IF_AMONG(SLEEPERS(ec, bitset), 2)
    :: WAKE_IF_AMONG(SLEEPERS(ec, bitset), 3)
    :: else
    fi;
#ifdef FAULT_WAKING_ONE_UNREGISTERS
    has_waiters[ec] = has_waiters[ec] && !has_pending_wake_up
#endif
}

inline futex_clear_and_wake(ec) {
    mortal_step();
    own_fence();
    has_waiters[ec] = false;
#ifdef FAULT_CLEAR_THEN_WAKE
    mortal_step();
#endif
    asleep = asleep & ~USERS_OF(ec)
}

/* A timed sleep may end at any moment, which stands for signals too. */
inline futex_sleep(ec) {
    mortal_step();
    if
    :: has_waiters[ec] && (current & ME) ->
        JOIN(asleep);
        LEAVE(owing);
        drop_token();
        if
        :: IS_TIMED || MAY_DIE -> step() /* or the sleep would end before anybody saw it */
        :: else
        fi;
end_asleep:
        if
        :: (asleep & ME) == 0
        :: IS_TIMED -> LEAVE(asleep)
        :: MAY_DIE -> goto killed
#ifdef AS_WOKEN
        :: kills_left > 0 && (owing & ME) -> goto killed
#endif
        fi
    :: else -> drop_token()
    fi
}

inline record_time_and_cpu(ec) {
    mortal_step();
    OWE(ME);
    pending_wake_up[ec] = 0
}

inline event_count_notify_all(ec) {
    mortal_step();
    if
    :: has_waiters[ec] -> record_time_and_cpu(ec); futex_clear_and_wake(ec)
    :: else
    fi
}

#ifdef FAULT_MUTED_WITHOUT_MORE
#define MORE_IF_MUTED 0
#else
#define MORE_IF_MUTED MORE
#endif
#ifdef FAULT_STALE_WITHOUT_MORE
#define MORE_IF_STALE 0
#else
#define MORE_IF_STALE MORE
#endif

/* Sets `has_pending_wake_up`. The model has no clock, so an existing pending wake-up may be found
 * either fresh or stale. */
inline event_count_ensure_wake_up(ec, bitset, is_many) {
    mortal_step();
    OWE(ME);
    if
    :: pending_wake_up[ec] & PENDING ->
        pending_wake_up[ec] = pending_wake_up[ec] | MORE_IF_MUTED;
        has_pending_wake_up = true
    :: true ->
        if
        :: pending_wake_up[ec] & PENDING ->
            pending_wake_up[ec] = PENDING | MORE_IF_STALE;
            note_stale_pending_wake_up(ec)
        :: else -> pending_wake_up[ec] = PENDING | (is_many -> MORE : 0)
        fi;
        futex_wake_one(ec, bitset)
    fi
}

/* Sets `has_more`. */
inline event_count_consume_wake_up(ec) {
    mortal_step();
    OWE((pending_wake_up[ec] & PENDING -> ME : 0));
    has_more = pending_wake_up[ec] == (PENDING | MORE);
    pending_wake_up[ec] = 0
}

inline set_waiter_bit(ec) {
    mortal_step();
#ifndef FAULT_NO_EPOCH
    if
    :: !has_waiters[ec] -> next_epoch(ec)
    :: else
    fi;
#endif
    has_waiters[ec] = true;
    compare_with_fenced_token();
    JOIN(current)
}
