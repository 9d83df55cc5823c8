/* What has been delivered to each group, kept apart from the file, and the checks against it. */

hidden byte message_lost, message_doubled, wrong_message, out_of_order, false_corruption;
hidden byte wrong_missed;

/* By group. */
short handled[GROUPS]; /* a set of messages, which includes those before the group's start */
bool has_had_contenders[GROUPS];
byte repeats_allowed[GROUPS * MAX_MESSAGES];

hidden byte ghost_at;

#define GROUP ENTRY_IN(own_generation)
#define REPEATS_ALLOWED(group, message) repeats_allowed[(group) * MAX_MESSAGES + (message)]
#define ALL_BEFORE(message) (BIT(message) - 1)
#define HAS_ALL_BEFORE(group, message) ((ALL_BEFORE(message) & ~handled[group]) == 0)

inline ghost_start(group, first) {
    handled[group] = ALL_BEFORE(first)
}

/* A death explains one repeat of each message in the dead receiver's hold. */
#define OWN_HOLD (own_slot != NO_SLOT && slot_locks[own_slot] == ME -> holds[own_slot] : 0)
inline ghost_die() {
    for (ghost_at : 1 .. MESSAGES_HELD(OWN_HOLD)) {
        REPEATS_ALLOWED(GROUP, CURSOR_HELD(OWN_HOLD) + ghost_at - 1)++
    }
    skip
}

inline ghost_handle(message) {
    d_step {
        REQUIRE(HEADER(message) == RECORD_ID(message) && PAYLOAD(message) == RECORD_ID(message),
                wrong_message);
        REQUIRE(has_had_contenders[GROUP] || HAS_ALL_BEFORE(GROUP, message), out_of_order);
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
