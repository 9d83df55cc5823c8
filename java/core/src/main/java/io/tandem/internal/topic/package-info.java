/**
 * A topic's senders and receivers, which send and receive in Java, and use the C library for
 * everything else.
 */
@NullMarked
package io.tandem.internal.topic;

import org.jspecify.annotations.NullMarked;
