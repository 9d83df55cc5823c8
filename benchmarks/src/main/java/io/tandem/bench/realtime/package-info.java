/** The real-time primitives, beside POSIX and the JDK. */
@NullMarked
package io.tandem.bench.realtime;

import org.jspecify.annotations.NullMarked;
