package io.tandem.internal.threads;

/**
 * Exponential backoff after a lost race, which lets the winner continue with the contended line in
 * its cache. Delays are measured in time, because a pause instruction lasts ten times longer on
 * some CPUs than on others.
 */
public record Backoff(int firstNanos, int longestNanos) {
  public static final Backoff DEFAULT = new Backoff(4_000, 64_000);

  /**
   * Spins for twice the last delay, within the bounds, and returns the new delay. Pass 0 the first
   * time.
   */
  public int backOff(int lastNanos) {
    int nanos = Math.min(Math.max(2 * lastNanos, firstNanos), longestNanos);
    long start = System.nanoTime();
    do {
      Thread.onSpinWait();
    } while (System.nanoTime() - start < nanos);
    return nanos;
  }
}
