/** Snapshot support for the views that implement the JDK's collection interfaces. */
@NullMarked
package io.tandem.internal.views;

import org.jspecify.annotations.NullMarked;
