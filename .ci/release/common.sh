#!/usr/bin/env bash
# What the comparisons with the release share. They run in the top folder, on two builds:
#
#   $release    of the commit in .ci/released      $today    of the working tree
#
# Each has tandem.jar, tandem-cli.jar, tandem-benchmarks.jar, and the C library in include/ and lib/.
# shellcheck disable=SC2034 # the comparisons use the variables
source .ci/checks.sh

released=$(<.ci/released)
release=$PWD/.cache/release-$released
today=${TANDEM_TODAY:-$PWD/build/today}
java=(java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData)
export LC_ALL=C.UTF-8

work=$(mktemp -d)
TANDEM_DIR=$(mktemp -d -p /dev/shm)
export TANDEM_DIR
trap 'jobs -p | xargs -r kill -9 2>/dev/null || true; rm -rf "$work" "$TANDEM_DIR"' EXIT

# keeps_all WHAT COMMAND...: each line that the command prints for $release, it prints for $today.
keeps_all() {
    "${@:2}" "$release" | sort -u >"$work/released"
    "${@:2}" "$today" | sort -u >"$work/today"
    local lost
    lost=$(comm -23 "$work/released" "$work/today")
    [[ -z $lost ]] || fail "of the release's $1, these no longer hold:"$'\n'"$lost"
    report "$(wc -l <"$work/released")" "$1"
}
