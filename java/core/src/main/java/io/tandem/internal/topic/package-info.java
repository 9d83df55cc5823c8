/** A topic's senders and receivers, which leave all but their loops to the C library. */
@NullMarked
package io.tandem.internal.topic;

import org.jspecify.annotations.NullMarked;
