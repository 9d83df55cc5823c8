/* The futex calls, and the steps of queue/event_count.c that messages and room share.
 *
 * A CAS loop is one step, since only its last round has an effect. An epoch is not a number here:
 * `current` is the set of threads whose token has the present epoch of their event count. */

#define UNANSWERED 1
#define MORE 2
#define EVERY_CHANNEL 255

bool has_waiters[EVENTS];
byte pending_wake_up[EVENTS];
byte current;

#define SLEEPERS(b, bitset) (asleep & USERS_OF(b) & LISTENING_ON(bitset))

inline next_epoch(b) {
    current = current & ~USERS_OF(b)
}

#define WAKE_IF_AMONG(sleepers, thread) \
    sleepers & BIT(thread) -> asleep = asleep & ~BIT(thread); OWE(BIT(thread))

/* The kernel may choose any sleeper. */
inline futex_wake_one(b, bitset) {
    mortal_step();
    own_fence();
    has_pending_wake_up = SLEEPERS(b, bitset) != 0;
    if
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 0)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 1)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 2)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 3)
    :: else
    fi;
#ifdef FAULT_WAKING_ONE_UNREGISTERS
    has_waiters[b] = has_waiters[b] && !has_pending_wake_up
#endif
}

inline futex_clear_and_wake(b) {
    mortal_step();
    own_fence();
    has_waiters[b] = false;
#ifdef FAULT_CLEAR_THEN_WAKE
    mortal_step();
#endif
    asleep = asleep & ~USERS_OF(b)
}

/* A timed sleep may end at any moment, which stands for signals too. */
inline futex_sleep(b) {
    mortal_step();
    if
    :: has_waiters[b] && (current & ME) ->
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

inline stamp_and_sign(b) {
    mortal_step();
    OWE(ME);
    pending_wake_up[b] = 0
}

inline event_count_notify_all(b) {
    mortal_step();
    if
    :: has_waiters[b] -> stamp_and_sign(b); futex_clear_and_wake(b)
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

/* Sets `has_pending_wake_up`. There is no clock, so an unanswered pending wake-up may be found fresh or stale. */
inline event_count_ensure_wake_up(b, bitset, is_many) {
    mortal_step();
    OWE(ME);
    if
    :: pending_wake_up[b] & UNANSWERED ->
        pending_wake_up[b] = pending_wake_up[b] | MORE_IF_MUTED;
        has_pending_wake_up = true
    :: true ->
        if
        :: pending_wake_up[b] & UNANSWERED ->
            pending_wake_up[b] = UNANSWERED | MORE_IF_STALE;
            note_stale_pending_wake_up(b)
        :: else -> pending_wake_up[b] = UNANSWERED | (is_many -> MORE : 0)
        fi;
        futex_wake_one(b, bitset)
    fi
}

/* Sets `has_more`. */
inline event_count_consume_wake_up(b) {
    mortal_step();
    OWE((pending_wake_up[b] & UNANSWERED -> ME : 0));
    has_more = pending_wake_up[b] == (UNANSWERED | MORE);
    pending_wake_up[b] = 0
}

inline arm(b) {
    mortal_step();
#ifndef FAULT_NO_EPOCH
    if
    :: !has_waiters[b] -> next_epoch(b)
    :: else
    fi;
#endif
    has_waiters[b] = true;
    compare_with_fenced_token();
    JOIN(current)
}
