/* hosted_deque/paper.c, without its capacity. Its memory manager may hand out any free node. With
 * -DMICHAEL the header is read and compared whole, as in the algorithm that the paper's figure 1
 * breaks. */

inline stabilise() {
    finish_push();
#ifdef FIGURE_1
    started = true; /* figure 1(a): thread A has only the status left to change, and B sets off */
#endif
    if
    :: won -> next_end = PUSHED_SIDE; header_cas(next_end, STABLE, seen_ends[next_end])
    :: else
    fi;
    /* Figure 1(d): the header says STABLE while the old end does not link to the new one. */
    REQUIRE(!won || ends[LEFT] == ends[RIGHT] ||
            nodes[nodes[ends[next_end]].toward[1 - next_end]].toward[next_end] == ends[next_end],
            broken_link);
    next_end = 0; won = false
}

inline fill_resident_node() {
    header_cas(side, FIRST, seen_ends[side]);
    if
    :: won ->
        step();
        nodes[seen_ends[side]].value = me * 32 + progress;
        header_cas(side, STABLE, seen_ends[side]);
        d_step { ghost_push(me * 32 + progress) }
    :: else
    fi
}

inline take_spare() {
    step();
    REQUIRE(nodes_taken != BIT(NODES + 1) - 2, node_leaked);
    do
    :: (~nodes_taken & BIT(NODES + 1) - BIT(batch[0] + 1)) != 0 -> batch[0]++
    :: batch[0] != NO_NODE && (nodes_taken & BIT(batch[0])) == 0 -> break
    od;
    nodes_taken = nodes_taken | BIT(batch[0])
}

inline free_spare() {
    step();
    nodes_taken = nodes_taken & ~BIT(batch[0])
}

inline push_beside() {
    if
    :: batch[0] == NO_NODE -> take_spare()
    :: else
    fi;
    step();
    nodes[batch[0]].value = me * 32 + progress;
    nodes[batch[0]].chain = batch[0];
    nodes[batch[0]].toward[1 - side] = seen_ends[side];
    header_cas(side, PUSHED + side, batch[0]);
    if
    :: won -> d_step { ghost_push(me * 32 + progress) }; batch[0] = NO_NODE; stabilise(); won = true
    :: else
    fi
}

inline push() {
    do
    :: !won ->
        read_header();
        if
        :: seen_status == EMPTY -> fill_resident_node()
        :: seen_status == FIRST
        :: seen_status == STABLE -> push_beside()
        :: else -> stabilise()
        fi
    :: else -> break
    od;
    if
    :: batch[0] != NO_NODE -> free_spare()
    :: else
    fi
}

inline pop() {
    do
    :: read_header();
        if
        :: seen_status == EMPTY || seen_status == FIRST -> break
        :: else
        fi;
        batch[0] = seen_ends[side];
        step();
        measured = nodes[batch[0]].value;
        if
        :: seen_ends[LEFT] == seen_ends[RIGHT] -> header_cas(side, EMPTY, batch[0])
        :: seen_ends[LEFT] != seen_ends[RIGHT] && seen_status == STABLE ->
            step();
            next_end = nodes[batch[0]].toward[1 - side];
            header_cas(side, STABLE, next_end)
        :: else -> stabilise()
        fi;
        if
        :: won -> break
        :: else -> batch[0] = 0; measured = 0; next_end = 0
        fi
    od;
    if
    :: won -> d_step { ghost_pop(expected[0]) }; REQUIRE(measured == expected[0], wrong_element)
    :: else
    fi;
    if
    :: won && seen_status == STABLE -> free_spare()
    :: else
    fi
}
