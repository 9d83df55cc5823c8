/* deque/free_stack.h and node_cache.h. */

byte free_top, free_count, nodes_issued = 1;

#ifdef FAULT_NO_STACK_COUNT
#define STACK_STEP 0
#else
#define STACK_STEP 1
#endif
#define TOP_STANDS (free_top == found_target && free_count == found_count)

inline read_top() {
    found_target = free_top;
    found_count = free_count
}

inline give_magazine(first, length) {
    if
    :: first != NO_NODE ->
        step();
        nodes[first].position = length;
        step();
        do
        :: read_top();
            step();
            nodes[first].toward[LEFT] = found_target;
            step();
            if
            :: TOP_STANDS -> free_top = first; free_count = free_count + STACK_STEP; break
            :: else
            fi
        od;
        found_target = 0; found_count = 0
    :: else
    fi
}

inline pop_free() {
    step();
    do
    :: read_top();
        if
        :: found_target == NO_NODE -> break
        :: else
        fi;
        step();
        below = nodes[found_target].toward[LEFT];
        step();
        if
        :: TOP_STANDS -> free_top = below; free_count = free_count + STACK_STEP; break
        :: else -> below = 0
        fi
    od;
    current = found_target;
    below = 0; found_target = 0; found_count = 0
}

/* Nobody can name a node that was never used, so chaining these needs no steps. */
inline take_fresh_magazine() {
    step();
    REQUIRE(nodes_issued + MAGAZINE_NODES <= NODES + 1, node_leaked);
    nodes_issued = nodes_issued + MAGAZINE_NODES;
    for (current_length : 0 .. MAGAZINE_NODES - 1) {
        nodes[nodes_issued - 1 - current_length].chain = current;
        current = nodes_issued - 1 - current_length
    }
}

inline refill() {
    if
    :: reserve != NO_NODE -> current = reserve; current_length = MAGAZINE_NODES; reserve = NO_NODE
    :: else ->
        pop_free();
        if
        :: current != NO_NODE -> current_length = nodes[current].position
        :: else -> take_fresh_magazine()
        fi
    fi
}

inline take_node(taken) {
    if
    :: current == NO_NODE -> refill()
    :: else
    fi;
    taken = current;
    REQUIRE((nodes_taken & BIT(current)) == 0, node_owned_twice);
    nodes_taken = nodes_taken | BIT(current);
    current = nodes[current].chain;
    current_length--;
    REQUIRE((current == NO_NODE) == (current_length == 0), node_owned_twice)
}

inline free_node(freed) {
    if
    :: current_length >= MAGAZINE_NODES ->
        give_magazine(reserve, MAGAZINE_NODES);
        reserve = current; current = NO_NODE; current_length = 0
    :: else
    fi;
    step();
    REQUIRE((nodes_taken & BIT(freed)) != 0, node_owned_twice);
    nodes_taken = nodes_taken & ~BIT(freed);
    nodes[freed].chain = current;
    current = freed;
    current_length++;
    freed = NO_NODE
}

inline flush_cache() {
    give_magazine(reserve, MAGAZINE_NODES);
    reserve = NO_NODE;
    give_magazine(current, current_length);
    current = NO_NODE; current_length = 0
}
