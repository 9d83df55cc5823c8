/* The futex calls, and the steps of queue/bell.c that messages and room share.
 *
 * A CAS loop is one step, since only its last round has an effect. An epoch is not a number here:
 * `current` is the set of threads whose token has the present epoch of their bell. */

#define UNANSWERED 1
#define MORE 2
#define EVERY_CHANNEL 255

bool is_armed[BELLS];
byte summons[BELLS];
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
    has_summoned = SLEEPERS(b, bitset) != 0;
    if
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 0)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 1)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 2)
    :: WAKE_IF_AMONG(SLEEPERS(b, bitset), 3)
    :: else
    fi;
#ifdef FAULT_WAKING_ONE_DISARMS
    is_armed[b] = is_armed[b] && !has_summoned
#endif
}

inline futex_clear_and_wake(b) {
    mortal_step();
    own_fence();
    is_armed[b] = false;
#ifdef FAULT_CLEAR_THEN_WAKE
    mortal_step();
#endif
    asleep = asleep & ~USERS_OF(b)
}

/* A timed sleep may end at any moment, which stands for signals too. */
inline futex_sleep(b) {
    mortal_step();
    if
    :: is_armed[b] && (current & ME) ->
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
    summons[b] = 0
}

inline bell_wake_all(b) {
    mortal_step();
    if
    :: is_armed[b] -> stamp_and_sign(b); futex_clear_and_wake(b)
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

/* Sets `has_summoned`. There is no clock, so an unanswered summons may be found fresh or stale. */
inline bell_summon(b, bitset, is_many) {
    mortal_step();
    OWE(ME);
    if
    :: summons[b] & UNANSWERED ->
        summons[b] = summons[b] | MORE_IF_MUTED;
        has_summoned = true
    :: true ->
        if
        :: summons[b] & UNANSWERED ->
            summons[b] = UNANSWERED | MORE_IF_STALE;
            note_stale_summons(b)
        :: else -> summons[b] = UNANSWERED | (is_many -> MORE : 0)
        fi;
        futex_wake_one(b, bitset)
    fi
}

/* Sets `has_more`. */
inline bell_answer(b) {
    mortal_step();
    OWE((summons[b] & UNANSWERED -> ME : 0));
    has_more = summons[b] == (UNANSWERED | MORE);
    summons[b] = 0
}

inline arm(b) {
    mortal_step();
#ifndef FAULT_NO_EPOCH
    if
    :: !is_armed[b] -> next_epoch(b)
    :: else
    fi;
#endif
    is_armed[b] = true;
    compare_with_fenced_token();
    JOIN(current)
}
