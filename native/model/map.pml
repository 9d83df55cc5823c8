/* LongHashMap: Buckets, Drafts and Growth in internal/table.
 *
 * A line has one slot here, so a second key overflows. Keys 0 and 1 start in bucket 0, and GROW lets
 * key 1 move to bucket 1. The pool gives out its lowest free line, so a line is reused at once.
 * A change that could be a patch is tried both ways. Every search reads the whole chain. */
#include "harness.pml"

#define GET_0 2
#define GET_1 3
#define PUT_0 4
#define PUT_1 5
#define REMOVE_0 6
#define REMOVE_1 7
#define GROW 8
#define KEY (operation & 1)
#define NEW_VALUE (operation <= PUT_1 -> 5 * me + progress : ABSENT)
#define NEW_KEY (operation <= PUT_1 -> KEY : VACANT)
#define CAN_PATCH (COPY(seen) == NONE && (key[bucket] == KEY || key[bucket] == VACANT) && \
    (operation <= PUT_1 || next[bucket] == NONE))

#define LINES 12
#define FIRST_POOLED 2
#define NONE 0
#define VACANT 2
#define ABSENT 0

/* A header is version:8 | copy:4 | FROZEN, and 0 until its bucket is created. */
#define FROZEN 1
#define COPY(header) (((header) >> 1) & 15)
#define NEXT_HEADER(header, copy, frozen) ((((header) >> 5) + RAISE << 5) | (copy) << 1 | (frozen))
#define FIRST_LINE (COPY(seen) == NONE -> bucket : COPY(seen))
#ifdef FAULT_NO_VERSION
#define RAISE (seen == 0)
#else
#define RAISE 1
#endif
#ifdef FAULT_DEPTH_IGNORED
#define IS_AT_DEPTH (own_depth >= seen_depth)
#else
#define IS_AT_DEPTH (own_depth == seen_depth)
#endif

short header[2];
byte key[LINES] = VACANT, value[LINES], next[LINES], depth[LINES];
byte table_depth;
short taken;

/* Ghost variables: each key's value, and the set of values that each thread's key has had during
 * its call. */
byte truth[2], wanted[THREADS], running;
short had[THREADS];
hidden byte wrong_value, freed_twice, line_leaked, pool_empty, each;

inline take(fresh) {
    fresh = FIRST_POOLED;
    do
    :: taken & BIT(fresh) -> fresh++
    :: else -> break
    od;
    REQUIRE(fresh < LINES, pool_empty);
    taken = taken | BIT(fresh)
}

/* The line is garbled at once, which stands for whatever its next user writes. */
inline give(old) {
    REQUIRE(taken & BIT(old), freed_twice);
    taken = taken & ~BIT(old);
    key[old] = VACANT; value[old] = 0; next[old] = NONE; depth[old] = 0
}

inline give_chain(first) {
    do
    :: first != NONE -> line = next[first]; give(first); first = line
    :: else -> break
    od
}

inline prepend(new_key, new_value) {
    take(spare);
    key[spare] = new_key; value[spare] = new_value; next[spare] = draft;
    draft = spare; spare = 0
}

/* Reads the contents into `found`, a word at a time, and says whether they were current. */
inline read_contents() {
    found[0] = ABSENT; found[1] = ABSENT;
    line = FIRST_LINE;
    step(); own_depth = depth[line];
    do
    :: spare = key[line];
        step();
        if
        :: spare != VACANT -> found[spare] = value[line]
        :: else
        fi;
        spare = 0; line = next[line];
        step();
#ifdef FAULT_NO_RECHECK
        is_current = true;
#else
        is_current = header[bucket] == seen;
#endif
        if
        :: line == NONE || !is_current -> line = 0; break
        :: else
        fi
    od
}

/* Builds a draft from `found`, and installs it if the header is unchanged. */
inline install(new_depth) {
    step();
    has_won = header[bucket] == seen;
    if
    :: has_won ->
        if
        :: found[1] != ABSENT -> prepend(1, found[1])
        :: else
        fi;
        if
        :: found[0] != ABSENT -> prepend(0, found[0])
        :: found[0] == ABSENT && draft == NONE -> prepend(VACANT, ABSENT)
        :: else
        fi;
        depth[draft] = new_depth;
        header[bucket] = NEXT_HEADER(seen, draft, 0);
        spare = (COPY(seen) == NONE -> next[bucket] : COPY(seen));
#ifdef FAULT_EVERY_WRITER_WRITES_BACK
        must_write_back = true;
#else
        must_write_back = COPY(seen) == NONE;
#endif
        give_chain(spare);
        seen = header[bucket]; draft = NONE
    :: else
    fi;
    found[0] = ABSENT; found[1] = ABSENT
}

inline write_back() {
    do
    :: must_write_back && COPY(seen) != NONE ->
        step(); key[bucket] = key[COPY(seen)]; depth[bucket] = depth[COPY(seen)];
        step(); value[bucket] = value[COPY(seen)]; next[bucket] = next[COPY(seen)];
        step();
        if
        :: header[bucket] == seen ->
            header[bucket] = NEXT_HEADER(seen, NONE, seen & FROZEN);
            give(COPY(seen));
            break
        :: else -> seen = header[bucket]
        fi
    :: else -> break
    od;
    must_write_back = false
}

inline take_effect(new_value) {
    truth[KEY] = new_value;
    for (each : 0 .. THREADS - 1) {
        had[each] = had[each] | (had[each] != 0 && wanted[each] == KEY -> BIT(truth[KEY]) : 0)
    }
}

/* Changes the slot in the own line of a bucket that has no copy. The new copy shares the
 * bucket's next line. */
inline patch() {
    found[0] = ABSENT; found[1] = ABSENT;
    step();
    has_won = header[bucket] == seen;
    if
    :: has_won ->
        take(draft);
        key[draft] = NEW_KEY; value[draft] = NEW_VALUE;
        next[draft] = next[bucket]; depth[draft] = depth[bucket];
        seen = NEXT_HEADER(seen, draft, 0); header[bucket] = seen; draft = NONE;
        had[me] = 0; take_effect(NEW_VALUE);
        step(); key[bucket] = NEW_KEY;
        step(); value[bucket] = NEW_VALUE;
        step();
        if
        :: header[bucket] == seen -> header[bucket] = NEXT_HEADER(seen, NONE, 0); give(COPY(seen))
        :: else ->
#ifdef FAULT_PATCH_GIVES_TWICE
            give(COPY(seen));
#endif
            seen = header[bucket]; must_write_back = true; write_back()
        fi
    :: else
    fi
}

/* The next step of a split, from the parent's current contents. */
inline split() {
    step();
    if
#ifdef FAULT_NO_FREEZE
    :: false
#else
    :: !(seen & FROZEN) ->
        header[0] = (header[0] == seen -> NEXT_HEADER(seen, COPY(seen), FROZEN) : header[0])
#endif
    :: else ->
        if
        :: header[1] == 0 -> found[0] = ABSENT; bucket = 1; seen = 0
        :: else -> found[1] = ABSENT
        fi;
        install(1);
        write_back()
    fi
}

inline call() {
    wanted[me] = KEY; had[me] = BIT(truth[KEY]);
    do
    :: step(); seen_depth = table_depth; bucket = KEY & seen_depth;
        step(); seen = header[bucket];
        if
        :: seen == 0 -> bucket = 0; step(); seen = header[0]
        :: else
        fi;
        read_contents();
        if
        :: is_current && ((seen & FROZEN) || own_depth < seen_depth) -> split()
        :: is_current && !(seen & FROZEN) && IS_AT_DEPTH && bucket == (KEY & seen_depth) ->
            REQUIRE(had[me] & BIT(found[KEY]), wrong_value);
            if
            :: operation <= GET_1 -> break
            :: else
            fi;
            if
            :: CAN_PATCH -> patch()
            :: true ->
                found[KEY] = NEW_VALUE;
                install(own_depth);
                if
                :: has_won -> had[me] = 0; take_effect(NEW_VALUE); write_back()
                :: else
                fi
            fi;
            if
            :: has_won -> break
            :: else
            fi
        :: else
        fi;
        seen = 0; own_depth = 0; found[0] = ABSENT; found[1] = ABSENT
    od;
    had[me] = 0; wanted[me] = 0; seen = 0; bucket = 0; own_depth = 0; seen_depth = 0;
    found[0] = ABSENT; found[1] = ABSENT; has_won = false; is_current = false
}

/* When all threads are done, each value is where a reader would find it, and only overflow lines
 * are out of the pool. */
inline check_at_rest() {
    for (each : 0 .. 1) {
        bucket = each & depth[0];
        line = (key[bucket] != each && next[bucket] != NONE -> next[bucket] : bucket);
        REQUIRE(truth[each] == (key[line] == each -> value[line] : ABSENT), wrong_value)
    }
    REQUIRE(taken == (next[0] == NONE -> 0 : BIT(next[0])), line_leaked)
}

proctype thread(byte me) {
    byte progress, operation, bucket, seen_depth, own_depth, line, spare, draft, found[2];
    short seen;
    bool is_current, has_won, must_write_back;

    atomic {
        me == 0 || started;
        do
        :: operation = SCRIPTED(me, progress); progress++;
            if
            :: operation == DONE -> break
            :: operation == GO -> started = true
            :: operation == GROW -> step(); table_depth = 1
            :: else -> call()
            fi
        od;
        running--;
        if
        :: running == 0 -> check_at_rest()
        :: else
        fi
    }
}

init {
    atomic {
        header[0] = 1 << 5;
        running = THREADS;
        run thread(0); run thread(1); run thread(2)
    }
}
