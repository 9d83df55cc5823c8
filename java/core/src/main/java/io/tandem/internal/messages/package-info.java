/** Messages on their way in and out: as arrays, as buffers and as text. */
@NullMarked
package io.tandem.internal.messages;

import org.jspecify.annotations.NullMarked;
