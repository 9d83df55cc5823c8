#!/usr/bin/env bash
# How a step of CI says what it ran, and how .ci/run holds it to that. Source it.

# report COUNT WHAT: the line with which every step ends. It fails if the count is not positive.
report() {
    local step=${0##*/}
    if [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
        echo "$step ran no $2" >&2
        exit 1
    fi
    echo "$step: $1 checks passed ($2)"
}

# step SCRIPT [ARGUMENT...]: runs a step, which must succeed and report under its own name.
step() {
    local started=$SECONDS log status=0
    log=$(mktemp)
    echo "== $*"
    "$@" | tee "$log" || status=$?
    if ((status == 0)) && ! grep -qE "^${1##*/}: [1-9][0-9]* checks passed" "$log"; then
        echo "$1 did not report any check" >&2
        status=1
    fi
    rm "$log"
    echo "== $* took $((SECONDS - started)) s"
    return $status
}

# count_c_tests LOG: prints how many tests passed, and how many were skipped, in a log of ctest's.
count_c_tests() {
    awk '/^[0-9]+ passed, [0-9]+ failed, [0-9]+ skipped$/ { passed += $1; skipped += $5 }
        END { print passed + 0, skipped + 0 }' "$1"
}
