/** What the commands share: a queue as the user named it, and its failures. */
@NullMarked
package io.tandem.cli.queue;

import org.jspecify.annotations.NullMarked;
