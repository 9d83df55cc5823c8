/** Waiting for a message or for room: timeouts, spinning, and sleeping on an event count. */
@NullMarked
package io.tandem.internal.waiting;

import org.jspecify.annotations.NullMarked;
