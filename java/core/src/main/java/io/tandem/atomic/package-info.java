/** Off-heap memory, with atomic operations of 32, 64 and 128 bits. */
@NullMarked
package io.tandem.atomic;

import org.jspecify.annotations.NullMarked;
