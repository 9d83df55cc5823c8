/* topic/watcher.c. `position` counts bytes, and `expected` the messages seen or missed. */

/* A cursor holds only the lower half of each count. Two laps is the least that read_checkpoint
 * needs. */
#define LOWER_HALF(count) ((count) & (2 * CAPACITY - 1))

inline read_checkpoint(word) {
    do
    :: step();
        seen = reach;
        step();
        count = sent_by_checkpoint;
        step();
        next_messages = count + LOWER_HALF(word - count);
        next_bytes = seen - LOWER_HALF(seen - word);
#ifdef FAULT_CHECKPOINT_WITHOUT_RECHECK
        break
#else
        step();
        if
        :: seen == reach -> break
        :: else
        fi
#endif
    od;
    seen = 0; count = 0
}

inline resume() {
    REQUIRE(next_messages == next_bytes && next_messages <= tail, wrong_missed);
    position = next_bytes;
    expected = next_messages;
    next_bytes = 0; next_messages = 0
}

inline begin_watching() {
    read_checkpoint(tail);
    resume()
}

/* The code chooses among many checkpoints, and the model has only the latest. */
inline skip_ahead() {
    read_checkpoint(checkpoint);
    if
    :: next_bytes <= position -> read_checkpoint(tail)
    :: else
    fi;
    REQUIRE(next_bytes > position && next_messages >= expected, false_corruption);
    resume()
}

/* Copies one record, a word at a time. */
inline copy_new_messages() {
    step();
    seen_tail = tail;
    if
    :: seen_tail != position ->
#ifdef FAULT_REACH_BEFORE_COPY
        step();
        won = reach - position <= CAPACITY;
#endif
        step();
        copied_header = HEADER(position);
        step();
        copied_payload = PAYLOAD(position);
#ifndef FAULT_REACH_BEFORE_COPY
        step();
        won = reach - position <= CAPACITY;
#endif
        if
        :: won ->
            REQUIRE(copied_header == RECORD_ID(position) && copied_payload == RECORD_ID(position),
                    wrong_message);
            REQUIRE(IN_ORDER(position, seen_tail), false_corruption);
            position++;
            expected++
        :: else
        fi;
        copied_header = 0; copied_payload = 0; seen_tail = 0;
        if
        :: !won -> skip_ahead()
        :: else
        fi
    :: else
    fi
}
