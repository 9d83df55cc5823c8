/** The commands that create, check, clear and delete queues. */
@NullMarked
package io.tandem.cli.admin;

import org.jspecify.annotations.NullMarked;
