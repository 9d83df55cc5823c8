/** Waiting for a message or for room: timeouts, spinning, and sleeping on a bell. */
@NullMarked
package io.tandem.internal.waiting;

import org.jspecify.annotations.NullMarked;
