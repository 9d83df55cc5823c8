/** Starting more JVMs like this one. */
@NullMarked
package io.tandem.cli.jvm;

import org.jspecify.annotations.NullMarked;
