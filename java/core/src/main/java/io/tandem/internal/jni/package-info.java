/** Loading the native library, and its native methods, which do not check their arguments. */
@NullMarked
package io.tandem.internal.jni;

import org.jspecify.annotations.NullMarked;
