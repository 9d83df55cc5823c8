/** The lock-free allocator of nodes, under the JAVA deque and the node arena. */
@NullMarked
package io.tandem.internal.nodes;

import org.jspecify.annotations.NullMarked;
