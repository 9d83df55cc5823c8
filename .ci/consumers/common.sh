#!/usr/bin/env bash
# What .ci/released-programs and the parts of .ci/packages share. They run in the top folder. For the
# other parts, `install` leaves in $work:
#   clone/    the clone, built      prefix/    the C library      archive/    the command line
# shellcheck disable=SC2034 # the parts use the variables
source .ci/checks.sh

work=${work:-}
version=$(project_version)
jar=$work/clone/java/core/target/tandem-$version.jar
tandem=$work/archive/tandem-$version/bin/tandem
java=(java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 --enable-native-access=ALL-UNNAMED)
export MAVEN_OPTS="-XX:+UseSerialGC -XX:TieredStopAtLevel=1"

# expect PATTERN COMMAND...: it must succeed, and all that it prints must match the shell pattern.
expect() {
    local output
    output=$("${@:2}" 2>&1) || fail "${*:2} failed:"$'\n'"$output"
    # shellcheck disable=SC2053 # it is a pattern
    [[ $output == $1 ]] || fail "${*:2} should print \"$1\", but printed:"$'\n'"$output"
}

# expect_failure PATTERN COMMAND...: the same, for a command that must fail.
expect_failure() {
    expect "$1" bash -c '! "$@"' - "${@:2}"
}

# build_clone FOLDER ARGUMENT...: builds with Maven. `mvn verify` has already run the tests.
build_clone() {
    quietly git clone "file://$PWD" "$1"
    (cd "$1" && quietly mvn -B "${@:2}" -Pjavadoc -DskipTests -Dmaven.test.skip -Dcmake.target=demo_sender)
}

# Makes two temporary folders: $work on disk, and $shm in shared memory.
make_folders() {
    work=$(mktemp -d)
    shm=$(mktemp -d -p /dev/shm)
    export work shm
    trap 'rm -rf "$work" "$shm"' EXIT
}

# run_isolated SECONDS COMMAND...: runs it with a time limit, and a queue folder of its own.
run_isolated() {
    local started=$SECONDS queues
    queues=$(mktemp -d -p "$shm")
    if ! TANDEM_DIR=$queues timeout --verbose --kill-after=5 "$@"; then
        echo "${*:2} failed" >&2
        return 255 # after this status, xargs starts no more commands
    fi
    rm -rf "$queues"
    echo "-- ${*:2} took $((SECONDS - started)) s"
}

# side_by_side SECONDS: runs each line of the input as an isolated command. Most of them spend some
# time waiting, so it takes three at once to keep two cores busy.
side_by_side() {
    export -f run_isolated
    xargs -P 3 -L 1 bash -c 'run_isolated "$@"' - "$1"
}

# run_examples FILE...: runs those programs, and checks their output. run-example lists the variables
# that it needs. A C sender runs together with its Java receiver, so naming either runs both.
run_examples() {
    printf '.ci/consumers/run-example %s\n' "${@##*/}" |
        sed 's/tick_sender.c/TickReceiver.java/; s/trade_feed.c/TradeService.java/' | sort -u |
        side_by_side 120
}
