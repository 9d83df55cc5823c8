#!/usr/bin/env bash
# What CI's scripts share: above all how a step says what it ran, and how .ci/run holds it to that.

# These C tests need Linux 7.1. On an older kernel only .ci/new-kernel runs them, in a guest.
NEW_KERNEL_TESTS="a_timed_wait_ends_in_time_while_the_owner_runs_on_another_cpu"
NEW_KERNEL_TESTS+=" a_timed_waiter_is_told_of_a_death_just_before_its_sleep"
if ! printf '7.1\n%s\n' "$(uname -r)" | sort --version-sort --check=quiet; then
    export TANDEM_TEST_EXCEPT=" $NEW_KERNEL_TESTS "
fi

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || fail "$* failed:"$'\n'"$output"
}

# report COUNT WHAT: the line with which every step ends. It fails if the count is not positive.
report() {
    [[ $1 =~ ^[1-9][0-9]*$ ]] || fail "it ran no check ($2)"
    echo "${0##*/}: $1 checks passed ($2)"
}

# checks_of SCRIPT: adds up what that script has reported in the input.
checks_of() {
    awk -v name="${1##*/}:" '$1 == name && $3 == "checks" { sum += $2 } END { print sum + 0 }'
}

# run_parts WHAT SCRIPT...: runs each script, which must report a check, and reports their total.
run_parts() {
    local part output count total=0
    for part in "${@:2}"; do
        output=$("$part") || fail "$part failed"
        echo "$output"
        count=$(checks_of "$part" <<<"$output")
        ((count > 0)) || fail "$part did not report any check"
        total=$((total + count))
    done
    report $total "$1"
}

# step SCRIPT [ARGUMENT...]: runs a step, which must succeed and report under its own name.
step() {
    local started=$SECONDS log status=0
    log=$(mktemp)
    echo "== $*"
    "$@" | tee "$log" || status=$?
    if ((status == 0)) && [[ $(checks_of "$1" <"$log") == 0 ]]; then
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

project_version() {
    sed -n 's|^  <version>\(.*\)</version>|\1|p' pom.xml
}
