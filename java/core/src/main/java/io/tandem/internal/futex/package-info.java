/** Waiting for a word of a NativeMemory to change, in any process. */
@NullMarked
package io.tandem.internal.futex;

import org.jspecify.annotations.NullMarked;
