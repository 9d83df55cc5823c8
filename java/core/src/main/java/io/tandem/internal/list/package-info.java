/** The lock-free sorted list under the set and the map, and its table of buckets. */
@NullMarked
package io.tandem.internal.list;

import org.jspecify.annotations.NullMarked;
