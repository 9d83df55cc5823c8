/** The native library and raw memory. Not part of the API: nothing here checks its arguments. */
@NullMarked
package io.tandem.internal;

import org.jspecify.annotations.NullMarked;
