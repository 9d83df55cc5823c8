/** The lock-free skip list under the sorted set. Start at {@code SkipNodes}. */
@NullMarked
package io.tandem.internal.skiplist;

import org.jspecify.annotations.NullMarked;
