package io.tandem.internal.views;

import java.util.ConcurrentModificationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Limits one thread's retries of a snapshot, which concurrent changes could invalidate for ever.
 */
public final class SnapshotRetries {
  private static final long LIMIT_MILLIS = 250;

  // Each try takes cache lines from the threads that do the work, so tries come in short bursts.
  private static final int BURST_TRIES = 16;
  private static final long REST_NANOS = 50_000;

  private int failures;
  private long firstFailureAt;

  /**
   * Called after each failed try. It gives up only at the end of a burst, so that one long pause of
   * the thread cannot use up the time limit before it has retried.
   */
  public void awaitNextTry() {
    if (failures++ == 0) {
      firstFailureAt = System.nanoTime();
    }
    if (failures % BURST_TRIES != 0) {
      return;
    }
    if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - firstFailureAt) >= LIMIT_MILLIS) {
      throw new ConcurrentModificationException(
          "for %d ms the queue changed faster than it could be copied; try when it is quieter"
              .formatted(LIMIT_MILLIS));
    }
    LockSupport.parkNanos(REST_NANOS);
  }
}
