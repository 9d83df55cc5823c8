/** What blocking calls cost in CPU and in time, beside the JDK's queue and a pipe. */
@NullMarked
package io.tandem.bench.waiting;

import org.jspecify.annotations.NullMarked;
