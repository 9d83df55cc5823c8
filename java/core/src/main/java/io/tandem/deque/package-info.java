/** A bounded, off-heap, lock-free deque of longs. */
@NullMarked
package io.tandem.deque;

import org.jspecify.annotations.NullMarked;
