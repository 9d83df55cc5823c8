/** The figures as text, JSON, Markdown, charts and a page. */
@NullMarked
package io.tandem.bench.report;

import org.jspecify.annotations.NullMarked;
