/** The loops that append and read records, which rings and topics share. */
@NullMarked
package io.tandem.internal.records;

import org.jspecify.annotations.NullMarked;
