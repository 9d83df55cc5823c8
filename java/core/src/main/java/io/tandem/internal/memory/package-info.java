/** Off-heap memory that a racing close cannot take away, and ordered access to its words. */
@NullMarked
package io.tandem.internal.memory;

import org.jspecify.annotations.NullMarked;
