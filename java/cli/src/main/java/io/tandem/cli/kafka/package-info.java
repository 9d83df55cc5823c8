/** The commands that bridge a queue to Kafka. The tandem-kafka library does the work. */
@NullMarked
package io.tandem.cli.kafka;

import org.jspecify.annotations.NullMarked;
