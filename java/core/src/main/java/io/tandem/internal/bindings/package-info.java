/** The ways from NativeMemory to its bytes, and to the CPU's atomic instructions. */
@NullMarked
package io.tandem.internal.bindings;

import org.jspecify.annotations.NullMarked;
