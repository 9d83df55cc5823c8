/** The commands that send, print or move messages. */
@NullMarked
package io.tandem.cli.transfer;

import org.jspecify.annotations.NullMarked;
