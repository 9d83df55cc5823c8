#!/usr/bin/env bash
# Senders and receivers of either build, in either language, on a queue of the kind in $kind.
source .ci/release/common.sh

readonly QUEUE=queue
SECONDS_PER_PROCESS=20
kind=

# One binary for both libraries, which also shows that an old program runs with the new one.
quietly gcc -I"$release/include" .ci/release/lines.c -L"$release/lib" -ltandem -o "$work/lines"

# tandem BUILD ARGUMENT...
tandem() {
    timeout "$SECONDS_PER_PROCESS" "${java[@]}" -jar "$1/tandem-cli.jar" "${@:2}"
}

# in_c BUILD VERB [COUNT]
in_c() {
    LD_LIBRARY_PATH=$1/lib timeout "$SECONDS_PER_PROCESS" "$work/lines" "$kind" "$2" $QUEUE "${@:3}"
}

# create BUILD CAPACITY
create() {
    local options=(--capacity "$2")
    [[ $kind == fifo ]] || options+=(--ring)
    rm -f "$TANDEM_DIR/$QUEUE"
    tandem "$1" create $QUEUE "${options[@]}"
}

# send BUILD C|Java
send() {
    if [[ $2 == C ]]; then in_c "$1" send; else tandem "$1" send $QUEUE; fi
}

# receive BUILD C|Java COUNT
receive() {
    if [[ $2 == C ]]; then in_c "$1" recv "$3"; else tandem "$1" recv $QUEUE --count "$3"; fi
}

# pass_through SENDER LANGUAGE RECEIVER LANGUAGE FILE COUNT: sends the file, and succeeds if the
# receiver, which runs meanwhile, gets its first lines.
pass_through() {
    local status=0
    receive "$3" "$4" "$6" >"$work/received" &
    send "$1" "$2" <"$5" || status=$?
    wait $! && ((status == 0)) && head -n "$6" "$5" | cmp - "$work/received"
}

# start_holder BUILD: returns once a receiver has a batch in hand. kill_holder ends it.
start_holder() {
    : >"$work/holder"
    LD_LIBRARY_PATH=$1/lib "$work/lines" "$kind" hold $QUEUE >>"$work/holder" &
    holder=$!
    local deadline=$((SECONDS + SECONDS_PER_PROCESS))
    until [[ -s $work/holder ]]; do
        ((SECONDS < deadline)) || fail "a receiver of $1 got nothing from the $kind"
        sleep 0.01
    done
}

kill_holder() {
    kill -9 "$holder"
    wait "$holder" 2>/dev/null || true
}

# messages COUNT: lines that all differ, but for the empty ones, of up to 700 bytes.
messages() {
    awk -v count="$1" 'BEGIN {
        for (n = 1; n <= count; n++) {
            length_of_line = n % 53 == 0 ? 700 : n * 7 % 90
            for (line = ""; length(line) < length_of_line;) line = line n "."
            print substr(line, 1, length_of_line)
        }
    }'
}
