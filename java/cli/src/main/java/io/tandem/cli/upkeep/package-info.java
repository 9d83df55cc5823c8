/** The commands that create, check, clear and delete queues. */
@NullMarked
package io.tandem.cli.upkeep;

import org.jspecify.annotations.NullMarked;
