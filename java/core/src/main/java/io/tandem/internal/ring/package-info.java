/** The ring's loops, in Java so that a message needs no native call. */
@NullMarked
package io.tandem.internal.ring;

import org.jspecify.annotations.NullMarked;
