#!/usr/bin/env bash
# What the steps of .ci/packages share. They run in the top folder, and `install` leaves in $work:
#   clone/    the clone, built      prefix/    the C library      archive/    the command line
# shellcheck disable=SC2034 # the steps use the variables
source .ci/checks.sh

work=${work:-}
version=$(sed -n 's|^  <version>\(.*\)</version>|\1|p' pom.xml)
jar=$work/clone/java/core/target/tandem-$version.jar
tandem=$work/archive/tandem-$version/bin/tandem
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

# build_clone FOLDER PHASE. `mvn verify` has already run the tests.
build_clone() {
    quietly git clone "file://$PWD" "$1"
    (cd "$1" && quietly mvn -B "$2" -DskipTests -Dmaven.test.skip -Dcmake.target=demo_sender)
}
