/** Lets any thread use a ring's or a topic's handle, at no cost to a thread that is alone. */
@NullMarked
package io.tandem.internal.turns;

import org.jspecify.annotations.NullMarked;
