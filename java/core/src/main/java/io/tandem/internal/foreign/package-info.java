/** Calls through method handles: into C on JDK 22 and later, and to code that stays out of line. */
@NullMarked
package io.tandem.internal.foreign;

import org.jspecify.annotations.NullMarked;
