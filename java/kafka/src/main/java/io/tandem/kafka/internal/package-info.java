/** What the {@code tandem} command uses of the bridge. It is no part of the API. */
@NullMarked
package io.tandem.kafka.internal;

import org.jspecify.annotations.NullMarked;
