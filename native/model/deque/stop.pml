/* Progress while a thread is stopped.
 *
 * Thread A may stop for good at any of its steps. From then on the others' steps are counted, and
 * they must finish within a budget that no lock-free run comes near. */

#define STEP_BUDGET 120

hidden byte blocked_by_first, blocked;
bool is_stopped;
byte steps_since_stop;

inline step_or_stop() {
    step();
    if
    :: me == 0 && started -> is_stopped = true; goto stopped
    :: steps_since_stop = steps_since_stop + is_stopped
    fi;
    REQUIRE(steps_since_stop < STEP_BUDGET || status != FIRST, blocked_by_first);
    REQUIRE(steps_since_stop < STEP_BUDGET, blocked)
}

#define step step_or_stop
