/** What every kind of queue has: a name, a file, a handle and figures. */
@NullMarked
package io.tandem.internal.queue;

import org.jspecify.annotations.NullMarked;
