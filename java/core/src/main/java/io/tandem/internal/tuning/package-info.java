/** Where the tuned settings are kept. */
@NullMarked
package io.tandem.internal.tuning;

import org.jspecify.annotations.NullMarked;
