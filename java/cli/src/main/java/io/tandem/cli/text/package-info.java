/** What people type and read: units, tables, JSON and the terminal. */
@NullMarked
package io.tandem.cli.text;

import org.jspecify.annotations.NullMarked;
