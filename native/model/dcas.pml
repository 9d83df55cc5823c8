/* dcas.c, on three words. Ghost words change at the moment that an operation takes effect, and
 * every result and every plain value in memory is checked against them. */
#include "harness.pml"
#include "realtime/stop.pml"

/* SET_XY takes both words from 0 to 1, and CLEAR_XY takes them back. */
#define SET_01 2
#define SET_12 3
#define SET_20 4
#define CLEAR_01 5
#define CLEAR_12 6
#define CLEAR_20 7
#define READ_0 8
#define READ_1 9
#define READ_2 10
#define ANY 11

#define WORDS 3
#define DESCRIPTORS (2 * THREADS)
#define NO_WORD 9
#define NONE 7

#define UNDECIDED 0
#define FAILED 1
#ifdef FAULT_INSTALLER_NOT_NAMED
#define REFERENCE(to) (64 + 8 * (to))
#else
#define REFERENCE(to) (64 + 8 * (to) + own)
#endif
#define IS_REFERENCE(content) ((content) >= 64)
#define TARGET(reference) (((reference) - 64) / 8)

byte word[WORDS];
byte users[DESCRIPTORS], outcome[DESCRIPTORS], lower[DESCRIPTORS], upper[DESCRIPTORS];
bit expected[DESCRIPTORS];

bit ghost[WORDS];
bool took_effect[DESCRIPTORS], saw_mismatch[DESCRIPTORS];
hidden byte wrong_value, wrong_result, reference_left;

inline resolve(at, reference, counts) {
    act();
    if
    :: word[at] == reference ->
        word[at] = (counts -> 1 - expected[operation] : expected[operation]);
        REQUIRE(word[at] == ghost[at], wrong_value)
    :: else
    fi
}

inline decide(proposal) {
    act();
    if
    :: outcome[operation] == UNDECIDED ->
        outcome[operation] = proposal;
        if
        :: proposal != FAILED ->
            REQUIRE(ghost[lower[operation]] == expected[operation] &&
                    ghost[upper[operation]] == expected[operation], wrong_result);
            ghost[lower[operation]] = 1 - expected[operation];
            ghost[upper[operation]] = 1 - expected[operation];
            took_effect[operation] = true
        :: else
        fi
    :: else
    fi;
    result = outcome[operation]
}

inline decide_and_resolve_upper(reference) {
    decide(reference);
    resolve(upper[operation], reference, (result == reference))
}

inline advance() {
    act(); result = outcome[operation];
    if
    :: result == UNDECIDED ->
        act();
        if
        :: word[upper[operation]] == expected[operation] ->
            word[upper[operation]] = REFERENCE(operation);
            decide_and_resolve_upper(REFERENCE(operation))
        :: word[upper[operation]] == 1 - expected[operation] ->
            saw_mismatch[operation] = true;
            decide(FAILED)
        :: else
        fi
    :: else
    fi
}

inline help() {
    do
    :: blocker == NO_WORD -> break
    :: else ->
        act(); content = word[blocker];
        if
        :: !IS_REFERENCE(content) -> break
        :: else
        fi;
        operation = TARGET(content);
        act(); users[operation]++;
        act();
        if
#ifndef FAULT_PIN_WITHOUT_RECHECK
        :: word[blocker] != content -> blocker = NO_WORD
        :: else ->
#else
        :: true ->
#endif
            if
            :: blocker == upper[operation] -> decide_and_resolve_upper(content); blocker = NO_WORD
            :: else ->
                advance();
                if
                :: result == UNDECIDED -> blocker = upper[operation]
                :: else -> resolve(lower[operation], content, (result != FAILED)); blocker = NO_WORD
                fi
            fi
        fi;
        result = 0; content = 0;
        act(); users[operation]--; operation = 0
    od;
    content = 0; blocker = 0
}

/* The search is one step, and takes the lowest. An index out of range would be reported. */
inline renew_own_descriptor() {
    if
    :: own != NONE -> act(); users[own]--
    :: else
    fi;
    act();
    own = 0;
    do
    :: users[own] == 0 -> break
    :: else -> own++
    od;
    users[own] = 1
}

inline describe(first, second) {
#ifdef FAULT_NO_ADDRESS_ORDER
    lower[own] = first;
#else
    lower[own] = MIN(first, second);
#endif
    upper[own] = first + second - lower[own];
    expected[own] = call >= CLEAR_01;
    outcome[own] = UNDECIDED; took_effect[own] = false; saw_mismatch[own] = false
}

inline compare_and_set() {
    act();
    if
#ifdef FAULT_PINS_IGNORED
    :: own == NONE -> renew_own_descriptor()
#else
    :: own == NONE || users[own] != 1 -> renew_own_descriptor()
#endif
    :: else
    fi;
    act();
    describe(((call - SET_01) % WORDS), ((call - SET_01 + 1) % WORDS));
    do
    :: if
        :: !is_installed ->
            act();
            if
            :: word[lower[own]] == expected[own] ->
                word[lower[own]] = REFERENCE(own); is_installed = true; blocker = NO_WORD
            :: word[lower[own]] == 1 - expected[own] ->
                REQUIRE(ghost[lower[own]] != expected[own], wrong_result);
                break
            :: else -> blocker = lower[own]
            fi
        :: else ->
            operation = own;
            advance();
            if
            :: result != UNDECIDED ->
                resolve(lower[own], REFERENCE(own), (result != FAILED));
                REQUIRE((result == FAILED -> saw_mismatch[own] && !took_effect[own]
                                           : took_effect[own]), wrong_result);
                break
            :: else -> operation = 0; blocker = upper[own]
            fi
        fi;
        help()
    od;
    is_installed = false; result = 0; operation = 0
}

inline load(at) {
    do
    :: act();
        if
        :: !IS_REFERENCE(word[at]) -> REQUIRE(word[at] == ghost[at], wrong_value); break
        :: else
        fi;
        if
        :: own == NONE -> renew_own_descriptor()
        :: else
        fi;
        blocker = at;
        help()
    od
}

proctype thread(byte me) {
    byte progress, call, own = NONE, operation, blocker, content, result;
    bool is_installed;

end:
    atomic {
        me == 0 || started;
        do
        :: call = SCRIPTED(me, progress);
            if
            :: call == ANY -> select (call : SET_01 .. READ_2)
            :: else
            fi;
            if
            :: call == DONE -> break
            :: call == GO -> started = true
            :: call >= SET_01 && call <= CLEAR_20 -> compare_and_set()
            :: call >= READ_0 -> load((call - READ_0))
            fi;
            progress++
        od;
        if
        :: own != NONE -> act(); users[own]--
        :: else
        fi;
stopped:
        progress = 0; call = 0; own = 0; operation = 0; blocker = 0; content = 0; result = 0
    }
}

init {
    byte at;
    atomic { run thread(0); run thread(1); run thread(2) }
    timeout;
    d_step {
        for (at : 0 .. WORDS - 1) {
            REQUIRE(is_stopped || word[at] == ghost[at], reference_left)
        }
    }
}
