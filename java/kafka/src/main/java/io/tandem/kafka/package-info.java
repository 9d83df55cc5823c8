/**
 * Carries a queue's messages to and from Apache Kafka. Start at {@link
 * io.tandem.kafka.KafkaBridge}.
 */
@NullMarked
package io.tandem.kafka;

import org.jspecify.annotations.NullMarked;
