#!/usr/bin/env bash
# How .ci/planted builds and runs each kind of test. It sets $kind, $test and $file from a record.
# shellcheck disable=SC2154 # .ci/planted sets the variables

export TSAN_OPTIONS=halt_on_error=1:atexit_sleep_ms=0
jdk=$(dirname "$(dirname "$(readlink -f "$(command -v javac)")")")

# use_copy FOLDER: the copy of the code in which this process plants its bugs.
use_copy() {
    copy=$1 log=$1/log
    if [[ ! -d $copy ]]; then
        mkdir -p "$copy/native"
        find native -mindepth 1 -maxdepth 1 ! -name target -exec cp -r -t "$copy/native" {} +
        cp -r --parents cmake java/{core,cli,kafka}/src/main "$copy"
    fi
}

needs_both_cores() {
    [[ $kind == jcstress || $kind == guest ]]
}

# Prints the file that has the test, and fails if the test is not in it.
source_of_test() {
    local path name=
    case $kind in
    c | tsan | guest) path=native/tests/${test% *}.c name=${test#* *_} ;; # a macro may add a prefix
    jcstress) path=java/stress/src/main/java/io/tandem/stress/$test.java ;;
    release) path=.ci/released-programs ;;
    *)
        [[ ! $test =~ [\#:]([a-z][A-Za-z0-9]*)(\(|$) ]] || name=" ${BASH_REMATCH[1]}("
        [[ $test =~ io\.tandem\.[A-Za-z.]+ ]]
        path=$(echo java/*/src/test/java/"${BASH_REMATCH[0]//.//}.java")
        ;;
    esac
    grep -qsF -- "$name" "$path" && echo "$path"
}

# build_c plain|tsan TARGET
build_c() {
    local options=(-DCMAKE_C_FLAGS=-Og -DTANDEM_JDK="$jdk")
    if [[ $1 == tsan ]]; then
        options=(-DCMAKE_C_COMPILER=clang '-DCMAKE_C_FLAGS=-fsanitize=thread -D__SANITIZE_THREAD__')
    fi
    [[ -d $copy/$1 ]] ||
        cmake -S "$copy/native" -B "$copy/$1" -G Ninja -DCMAKE_BUILD_TYPE=Planted "${options[@]}"
    ninja -C "$copy/$1" "$2"
}

class_path() {
    if [[ $kind == kafka ]]; then
        cat java/cli/target/broker.classpath
    else
        cat java/core/target/test.classpath
    fi
}

# Leaves in $copy/patched the classes, or the JNI library, that have the bug.
build_patch() {
    local library
    if [[ $file == native/* ]]; then
        library=$(cd java/core/target/classes && echo META-INF/native/tandem/*/libtandem.so)
        build_c plain tandem_jni && install -D "$copy/plain/jni/libtandem.so" "$copy/patched/$library"
    else
        javac -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC -proc:none -d "$copy/patched" \
            -cp "java/cli/target/tandem-cli.jar:java/cli/target/lib/kafka/*:$(class_path)" "$copy/$file"
    fi
}

build_with_bug() {
    case $kind in
    c | guest) build_c plain "${test% *}" ;;
    tsan) build_c tsan "${test% *}" ;;
    release) if [[ $file == native/* ]]; then build_c plain tandem; else build_patch; fi ;;
    *) build_patch ;;
    esac &>"$log"
}

# copy_jar FROM TO: copies it, with the patch if there is one.
copy_jar() {
    install -D "$1" "$2"
    [[ ! -d $copy/patched ]] || jar --update --file "$2" -C "$copy/patched" .
}

# run_junit JAVA ROOT CLASSES. A bug may hang its test, which must then fail as it would under Maven.
run_junit() {
    local limit=junit.jupiter.execution.timeout seconds=40
    [[ $kind != kafka ]] || seconds=120
    timeout --foreground --kill-after=5 300 "$1" -ea --enable-native-access=ALL-UNNAMED -Dtandem.root="$2" \
        -cp "$3:$(class_path)" org.junit.platform.console.ConsoleLauncher \
        execute --disable-ansi-colors --fail-if-no-tests --select "$test" \
        --config=$limit.default=${seconds}s --config=$limit.thread.mode.default=SEPARATE_THREAD
}

run_test() {
    local built=$PWD/java/core/target root=$copy/archive
    local core=$copy/patched:$built/classes:$built/test-classes
    # A bug may hang its test, so the limit is short, except where a test takes longer by itself.
    local -x TANDEM_TEST_SECONDS=10
    [[ $test != fifo_instruction_test* ]] || TANDEM_TEST_SECONDS=120
    case $kind in
    c) build_c plain "${test% *}" && "$copy/plain/tests/${test% *}" "${test#* }" ;;
    guest) build_c plain "${test% *}" && .ci/in-guest "$copy/plain/tests/${test% *}" "${test#* }" ;;
    tsan) build_c tsan "${test% *}" && "$copy/tsan/tests/${test% *}" "${test#* }" ;;
    junit) run_junit java "$PWD" "$core" ;;
    junit25) run_junit "$(.ci/jdk25)/bin/java" "$PWD" "$core" ;;
    jcstress) STRESS_CLASSES=$copy/patched .ci/stress "$test" ;;
    cli | kafka) # these run bin/tandem, which prefers a lib beside its own folder
        install -D bin/tandem "$root/bin/tandem"
        install -D -t "$root/lib/kafka" java/cli/target/lib/kafka/*
        copy_jar java/cli/target/tandem-cli.jar "$root/lib/tandem-cli.jar"
        run_junit java "$root" "$PWD/java/cli/target/test-classes:$root/lib/tandem-cli.jar"
        ;;
    release)
        build_c plain tandem
        copy_jar "java/core/target/tandem-$(project_version).jar" "$copy/tandem.jar"
        TANDEM_JAR=$copy/tandem.jar TANDEM_C_LIBRARY=$copy/plain TANDEM_C_INCLUDE=$copy/native/include \
            .ci/released-programs
        ;;
    *) fail "there is no kind of test called $kind" ;;
    esac
}

# test_has_result passes|fails. Each kind must fail in its own words, so that a crash of the harness
# catches no bug.
test_has_result() {
    local complaint
    if run_test &>"$log"; then
        [[ $1 == passes ]]
        return
    fi
    case $kind in
    c | guest) complaint="^FAIL ${test#* } " ;;
    tsan) complaint='ThreadSanitizer: data race' ;;
    jcstress) complaint="\[FAILED\] io.tandem.stress.$test" ;;
    release) complaint=$test ;;
    *) complaint='=> .*(AssertionFailedError|AssertionError|TimeoutException: .* timed out after)' ;;
    esac
    [[ $1 == fails ]] && grep -Eq -- "$complaint" "$log"
}
