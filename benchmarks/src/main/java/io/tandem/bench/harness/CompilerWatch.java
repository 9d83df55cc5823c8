package io.tandem.bench.harness;

import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;

/** Tells whether this process has done much compiling since the watch was made. */
final class CompilerWatch {
  private static final CompilationMXBean COMPILER = ManagementFactory.getCompilationMXBean();
  private static final double BUSY_SHARE = 0.05;

  private final long compiledMillis = COMPILER.getTotalCompilationTime();
  private final long start = System.nanoTime();

  boolean wasBusy() {
    double millis = (double) (System.nanoTime() - start) / 1e6;
    return (double) (COMPILER.getTotalCompilationTime() - compiledMillis) > BUSY_SHARE * millis;
  }
}
