/** The commands that show queues' figures. */
@NullMarked
package io.tandem.cli.monitor;

import org.jspecify.annotations.NullMarked;
