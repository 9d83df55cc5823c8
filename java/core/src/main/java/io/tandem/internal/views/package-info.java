/** What the views as the JDK's collections share: reading from a snapshot. */
@NullMarked
package io.tandem.internal.views;

import org.jspecify.annotations.NullMarked;
