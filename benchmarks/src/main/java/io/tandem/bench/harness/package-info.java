/** Runs contenders in turn, each in processes of its own, and keeps their figures. */
@NullMarked
package io.tandem.bench.harness;

import org.jspecify.annotations.NullMarked;
