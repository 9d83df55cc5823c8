/** Synchronisation for threads with deadlines. All of it needs the native library. */
@NullMarked
package io.tandem.realtime;

import org.jspecify.annotations.NullMarked;
