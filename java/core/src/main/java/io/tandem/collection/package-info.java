/**
 * A stack, a queue, a sorted set and a hash map of longs: bounded, off-heap, and lock-free under
 * the default scheme of reclamation. {@link io.tandem.collection.OffHeapCollection} has the
 * contract that they share.
 */
@NullMarked
package io.tandem.collection;

import org.jspecify.annotations.NullMarked;
