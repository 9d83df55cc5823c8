/** What JDK 22 and later add: calls into C, and access to memory, at almost no cost. */
@NullMarked
package io.tandem.internal.foreign;

import org.jspecify.annotations.NullMarked;
