/** Paths as the system has them: bytes, which need not be text in the locale. */
@NullMarked
package io.tandem.internal.paths;

import org.jspecify.annotations.NullMarked;
