/** The hash map's table, in which a bucket is one cache line. docs/map-design.md explains it. */
@NullMarked
package io.tandem.internal.table;

import org.jspecify.annotations.NullMarked;
