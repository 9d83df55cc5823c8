/** The commands that bridge a queue to Kafka. Their work is in a module of its own. */
@NullMarked
package io.tandem.cli.kafka;

import org.jspecify.annotations.NullMarked;
