/** {@code tandem tune}: finds the best engine and backoff for this machine. */
@NullMarked
package io.tandem.cli.tune;

import org.jspecify.annotations.NullMarked;
