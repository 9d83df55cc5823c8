/** The queues beside other ways to pass messages. */
@NullMarked
package io.tandem.bench.messaging;

import org.jspecify.annotations.NullMarked;
