/**
 * Off-heap nodes for lock-free structures, and four ways to free them safely. Start at {@link
 * io.tandem.reclaim.NodeArena}.
 */
@NullMarked
package io.tandem.reclaim;

import org.jspecify.annotations.NullMarked;
