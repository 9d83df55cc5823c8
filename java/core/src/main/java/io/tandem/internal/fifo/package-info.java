/** Java's side of the FIFO, whose list is in C. */
@NullMarked
package io.tandem.internal.fifo;

import org.jspecify.annotations.NullMarked;
