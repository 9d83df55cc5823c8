/** Atomic operations of 32, 64 and 128 bits on off-heap memory. */
@NullMarked
package io.tandem.atomic;

import org.jspecify.annotations.NullMarked;
