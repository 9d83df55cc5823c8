/** The bindings through which NativeMemory reaches its bytes and the CPU's atomics. */
@NullMarked
package io.tandem.internal.bindings;

import org.jspecify.annotations.NullMarked;
