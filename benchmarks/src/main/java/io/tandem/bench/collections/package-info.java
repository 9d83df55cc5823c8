/** The stack, queue, set and map beside their competitors, and under each scheme of reclamation. */
@NullMarked
package io.tandem.bench.collections;

import org.jspecify.annotations.NullMarked;
