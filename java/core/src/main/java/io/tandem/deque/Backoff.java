package io.tandem.deque;

/**
 * Standing aside after a lost race, so that the winner can run on with the line in its cache.
 * Delays are times, because a pause lasts ten times longer on some CPUs than on others.
 */
final class Backoff {
  static final int MIN_NANOS = 4_000;
  static final int MAX_NANOS = 64_000;

  private Backoff() {}

  /** Spins for the delay, and returns the next one. */
  static int spin(int nanos) {
    long start = System.nanoTime();
    do {
      Thread.onSpinWait();
    } while (System.nanoTime() - start < nanos);
    return Math.min(2 * nanos, MAX_NANOS);
  }
}
