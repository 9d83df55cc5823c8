/* With -DSTOP, thread A may stop for good at any step, and the others must finish within a budget.
 * Without it, `act` is a plain step. */

hidden byte blocked;
bool is_stopped;
byte steps_since_stop;

inline act() {
    step();
#ifdef STOP
    if
    :: me == 0 && started -> is_stopped = true; goto stopped
    :: steps_since_stop = steps_since_stop + is_stopped
    fi;
    REQUIRE(steps_since_stop < 100, blocked)
#endif
}
