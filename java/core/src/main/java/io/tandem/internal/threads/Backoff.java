package io.tandem.internal.threads;

/**
 * Stands aside after a lost race, so that the winner can run on with the line in its cache. Delays
 * are times, because a pause lasts ten times longer on some CPUs than on others.
 */
public record Backoff(int firstNanos, int longestNanos) {
  public static final Backoff DEFAULT = new Backoff(4_000, 64_000);

  /** Spins for twice the last delay, which is 0 at a first loss, and returns for how long. */
  public int backOff(int lastNanos) {
    int nanos = Math.min(Math.max(2 * lastNanos, firstNanos), longestNanos);
    long start = System.nanoTime();
    do {
      Thread.onSpinWait();
    } while (System.nanoTime() - start < nanos);
    return nanos;
  }
}
