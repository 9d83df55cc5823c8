package io.tandem.internal.views;

import java.util.ConcurrentModificationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Paces one thread's tries at a snapshot, which other threads' operations can spoil for ever. */
public final class Patience {
  private static final long LIMIT_MILLIS = 250;

  // Each try takes cache lines from the threads that do the work, so tries come in short bursts.
  private static final int BURST_TRIES = 16;
  private static final long REST_NANOS = 50_000;

  private int spoiled;
  private long firstSpoiledAt;

  /** Follows a spoiled try. It never gives up within a burst, lest one pause use all the time. */
  public void awaitNextTry() {
    if (spoiled++ == 0) {
      firstSpoiledAt = System.nanoTime();
    }
    if (spoiled % BURST_TRIES != 0) {
      return;
    }
    if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - firstSpoiledAt) >= LIMIT_MILLIS) {
      throw new ConcurrentModificationException(
          "for %d ms the queue changed faster than it could be copied; try when it is quieter"
              .formatted(LIMIT_MILLIS));
    }
    LockSupport.parkNanos(REST_NANOS);
  }
}
