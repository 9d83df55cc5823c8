/** What every kind of queue has: a name, a file, a handle and statistics. */
@NullMarked
package io.tandem.internal.queue;

import org.jspecify.annotations.NullMarked;
