/** The ways from NativeMemory to the CPU's atomic instructions. */
@NullMarked
package io.tandem.internal.bindings;

import org.jspecify.annotations.NullMarked;
