/* What has been delivered to each group, kept apart from the file, and the checks against it. */

hidden byte message_lost, message_doubled, wrong_message, out_of_order, false_corruption;
hidden byte wrong_missed;

/* By group. */
short handled[GROUPS]; /* a set of messages, which includes those before the group's start */
byte repeats_allowed[GROUPS * MAX_MESSAGES];

hidden byte ghost_at;

#define GROUP ENTRY_IN(own_generation)
#define REPEATS_ALLOWED(group, message) repeats_allowed[(group) * MAX_MESSAGES + (message)]
#define ALL_BEFORE(message) (BIT(message) - 1)
#define HAS_ALL_BEFORE(group, message) ((ALL_BEFORE(message) & ~handled[group]) == 0)

inline ghost_start(group, first) {
    handled[group] = ALL_BEFORE(first)
}

/* A death explains one repeat of the message in hand. */
inline ghost_die() {
    if
    :: own_slot != NO_SLOT && in_hand[own_slot] != 0 -> REPEATS_ALLOWED(GROUP, in_hand[own_slot] - 1)++
    :: else
    fi
}

inline ghost_handle(message) {
    d_step {
        REQUIRE(HEADER(message) == RECORD_ID(message) && PAYLOAD(message) == RECORD_ID(message),
                wrong_message);
        REQUIRE(HAS_ALL_BEFORE(GROUP, message), out_of_order);
        if
        :: handled[GROUP] & BIT(message) ->
            REQUIRE(REPEATS_ALLOWED(GROUP, message) > 0, message_doubled);
            REPEATS_ALLOWED(GROUP, message)--
        :: else -> handled[GROUP] = handled[GROUP] | BIT(message)
        fi
    }
}

inline audit() {
    for (ghost_at : 0 .. GROUPS - 1) {
        REQUIRE(generations[ghost_at] == 0 || HAS_ALL_BEFORE(ghost_at, tail), message_lost)
    }
    skip
}
