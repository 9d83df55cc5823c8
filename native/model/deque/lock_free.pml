/* The retry loops of deque/lock_free.h and JavaDeque. */

/* Elements do not depend on the interleaving, which keeps equal states equal. */
#define ELEMENT(index) (me * 32 + progress * RUN_NODES + (index))

inline fill_run() {
    for (at : 0 .. wanted - 1) {
        take_node(batch[at]);
        step();
        nodes[batch[at]].value = ELEMENT(at);
#ifdef JAVA
        nodes[batch[at]].toward[side] = nodes[batch[at]].chain; /* the guess */
#endif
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

inline push() {
    fill_run();
    do
    :: !won ->
        moved = 0;
        read_header();
        try_push()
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
