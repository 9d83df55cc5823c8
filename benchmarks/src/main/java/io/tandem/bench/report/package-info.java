/** The figures as a table, as JSON and as a page. */
@NullMarked
package io.tandem.bench.report;

import org.jspecify.annotations.NullMarked;
