/** The deque's engines beside the JDK's deques. */
@NullMarked
package io.tandem.bench.deque;

import org.jspecify.annotations.NullMarked;
