/** Thread support for the structures: slots, back-off, interrupts and virtual threads. */
@NullMarked
package io.tandem.internal.threads;

import org.jspecify.annotations.NullMarked;
