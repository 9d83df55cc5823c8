/** {@code tandem demo}: real processes, some of them killed. */
@NullMarked
package io.tandem.cli.demo;

import org.jspecify.annotations.NullMarked;
