/* The nodes of deque/node.h, and the ghost deque that every result is checked against. */

#ifndef CAPACITY
#define CAPACITY 3
#endif
#ifndef MAGAZINE_NODES
#define MAGAZINE_NODES 1
#endif
#ifndef NODES /* enough that no script waits for a node */
#define NODES 8
#endif
#define RUN_NODES 2

#define NO_NODE 0
#define LEFT 0
#define RIGHT 1

#define EMPTY 0
#define STABLE 1
#define PUSHED 2 /* + side */
#define ONLY 4   /* + side */
#define FIRST 6

typedef node {
    byte toward[2], link_count[2], value, position, chain
};

node nodes[NODES + 1];

hidden byte wrong_element, wrong_empty, wrong_full, wrong_size, broken_link;
hidden byte node_owned_twice, node_leaked;

byte elements[CAPACITY], size; /* from the left */
short nodes_taken;             /* the set of nodes that are not free */
hidden byte ghost_at, ghost_node, ghost_sum;

#define ELEMENT_AT(end) elements[(end == LEFT || size == 0 -> 0 : size - 1)]

inline ghost_push(element) {
    REQUIRE(size < CAPACITY, wrong_full);
    if
    :: side == LEFT ->
        for (ghost_at : 1 .. size) {
            elements[size - ghost_at + 1] = elements[size - ghost_at]
        }
    :: else
    fi;
    elements[(side == LEFT -> 0 : size)] = element;
    size++
}

inline ghost_pop(element) {
    REQUIRE(size > 0, wrong_element);
    element = ELEMENT_AT(side);
    size--;
    if
    :: side == LEFT ->
        for (ghost_at : 1 .. size) {
            elements[ghost_at - 1] = elements[ghost_at]
        }
    :: else
    fi;
    elements[size] = 0
}
