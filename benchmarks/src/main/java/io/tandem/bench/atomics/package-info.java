/** Atomic operations through each binding. */
@NullMarked
package io.tandem.bench.atomics;

import org.jspecify.annotations.NullMarked;
