/* deque/lock_free.h, which JavaDeque follows on a header of its own. */

/* Elements do not depend on the interleaving, which keeps equal states equal. */
#define ELEMENT(index) (me * 32 + progress * RUN_NODES + (index))

inline fill_run() {
    for (at : 0 .. wanted - 1) {
        take_node(batch[at]);
        step();
        nodes[batch[at]].value = ELEMENT(at);
        if
        :: at > 0 ->
            nodes[batch[at]].toward[1 - side] = batch[at - 1];
            step();
            nodes[batch[at - 1]].toward[side] = batch[at]
        :: else
        fi
    }
    at = 0
}

inline link_run() {
    step();
    measured = nodes[END_OF(side)].position;
    for (at : 0 .. moved - 1) {
        measured = POSITION_BEYOND(measured);
        step();
        nodes[batch[at]].position = measured
    }
    at = 0; measured = 0;
    step();
    nodes[batch[0]].toward[1 - side] = END_OF(side);
    step();
    nodes[batch[moved - 1]].chain = batch[0]
}

/* For a deque that is not empty. Sets `won`, and `moved` to how many there was room for. */
inline try_push_beside() {
    read_other_end();
    size_of();
    moved = (measured > CAPACITY -> wanted : MIN(wanted, CAPACITY - measured));
    measured = 0;
    if
    :: moved == 0 ->
#ifndef FAULT_FULL_WITHOUT_LOOK
        step();
        won = IS_CURRENT;
#else
        won = true;
#endif
        REQUIRE(!won || size == CAPACITY, wrong_full)
    :: else ->
        if
#ifndef FAULT_ONLY_NOT_COPIED
        :: seen_status == ONLY + side -> swing(1 - side, STABLE, seen_ends[side])
#endif
        :: else -> finish_push()
        fi;
        if
        :: won -> link_run(); swing(side, PUSHED + side, batch[moved - 1])
        :: else
        fi
    fi
}

inline push() {
    fill_run();
    do
    :: !won ->
        moved = 0;
        read_header();
        if
        :: seen_status == EMPTY -> moved = 1; swing(side, ONLY + side, batch[0])
        :: else -> try_push_beside()
        fi
    :: else -> break
    od;
    for (at : 1 .. moved) {
        ghost_push(ELEMENT(at - 1))
    }
    REQUIRE(moved == wanted || size == CAPACITY || size == 1, wrong_full);
    forget_snapshot();
    do
    :: wanted > moved -> wanted--; free_node(batch[wanted])
    :: else -> break
    od
}

/* For a deque that is not empty and lacks no link. Sets `won` and `moved`. */
inline try_pop() {
    read_other_end();
    next_end = END_OF(side);
    do
    :: batch[moved] = next_end;
        moved++;
        if
        :: next_end == END_OF(1 - side) -> break
        :: else
        fi;
        step();
        next_end = nodes[next_end].toward[1 - side];
        if
        :: moved == wanted -> break
        :: else
        fi
    od;
    is_last = batch[moved - 1] == END_OF(1 - side);
#ifdef JAVA /* which leaves a stale link in the hot word of an empty deque */
    if
    :: is_last -> step(); next_end = nodes[next_end].toward[1 - side]
    :: else
    fi;
#endif
    swing(side, (is_last -> EMPTY : STABLE), next_end);
    next_end = 0; is_last = false
}

inline pop() {
    do
    :: read_header();
        if
        :: seen_status == EMPTY -> break
        :: else -> finish_push()
        fi;
        if
        :: won -> try_pop()
        :: else
        fi;
        if
        :: won -> break
        :: else -> wanted = (wanted + 1) / 2; moved = 0; batch[0] = 0; batch[1] = 0
        fi
    od;
    forget_snapshot();
    for (at : 1 .. moved) {
        ghost_pop(expected[at - 1])
    }
    for (at : 1 .. moved) {
        step();
        REQUIRE(nodes[batch[at - 1]].value == expected[at - 1], wrong_element);
        free_node(batch[at - 1])
    }
}
