package io.tandem.bench.harness;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * How far apart the two cores are. A host moves a virtual machine's cores every few seconds, and
 * ratios differ so much between the two cases that a figure over both means little.
 */
public enum Distance {
  /** They share a cache. */
  NEAR,
  FAR;

  private static final long LONGEST_NEAR_TRIP_NANOS = 200;
  private static final int TRIPS = 200;
  private static final int SAMPLES = 15;
  private static final long PATIENCE_NANOS = 100_000_000;

  /** The middle of the array, whose other elements keep neighbours off its cache lines. */
  private static final int WORD = 16;

  private static final long STOP = -1;

  /** The name of a workload's rounds at this distance. */
  public String nameOf(String workload) {
    return workload + ", " + name().toLowerCase(Locale.ROOT) + " cores";
  }

  /** With more than two cores, the probe and the trials might run on different pairs. */
  static boolean canBeMeasured() {
    return Runtime.getRuntime().availableProcessors() == 2;
  }

  /** Times a cache line's round trip. It is empty if the two threads did not run at once. */
  static Optional<Distance> measure() throws InterruptedException {
    AtomicLongArray line = new AtomicLongArray(2 * WORD);
    Thread echo = new Thread(() -> echo(line));
    echo.start();
    try {
      long[] nanos = new long[SAMPLES];
      long deadline = System.nanoTime() + PATIENCE_NANOS;
      for (int sample = 0; sample < SAMPLES; sample++) {
        long start = System.nanoTime();
        if (!ping(line, deadline)) {
          return Optional.empty();
        }
        nanos[sample] = (System.nanoTime() - start) / TRIPS;
      }
      Arrays.sort(nanos);
      return Optional.of(nanos[SAMPLES / 2] < LONGEST_NEAR_TRIP_NANOS ? NEAR : FAR);
    } finally {
      while (echo.isAlive()) { // a late echo may overwrite the word
        line.set(WORD, STOP);
        echo.join(1);
      }
    }
  }

  private static boolean ping(AtomicLongArray line, long deadline) {
    for (int trip = 0; trip < TRIPS; trip++) {
      line.setRelease(WORD, 1);
      for (int spins = 1; line.get(WORD) != 0; spins++) {
        if (spins % (1 << 16) == 0 && System.nanoTime() > deadline) {
          return false;
        }
      }
    }
    return true;
  }

  private static void echo(AtomicLongArray line) {
    for (long seen; (seen = line.get(WORD)) != STOP; ) {
      if (seen != 0) {
        line.setRelease(WORD, 0);
      }
    }
  }
}
