/** Off-heap memory that a racing close cannot unmap, and ordered access to its words. */
@NullMarked
package io.tandem.internal.memory;

import org.jspecify.annotations.NullMarked;
