/** Starting child JVMs, and shutting this one down. */
@NullMarked
package io.tandem.cli.jvm;

import org.jspecify.annotations.NullMarked;
