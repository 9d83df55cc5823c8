/** The commands that show queues' statistics. */
@NullMarked
package io.tandem.cli.monitor;

import org.jspecify.annotations.NullMarked;
