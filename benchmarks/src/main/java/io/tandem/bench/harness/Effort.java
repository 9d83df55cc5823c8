package io.tandem.bench.harness;

/**
 * How much to run. Each level includes the rows of those before it. A quick run and a full one
 * measure a row in the same way, and a smoke run is too short to measure anything.
 */
public enum Effort {
  SMOKE(1),
  QUICK(2),
  FULL(3);

  public final int forks;

  Effort(int forks) {
    this.forks = forks;
  }

  /** Shortens a time, or a count of slices, for a smoke run. */
  public long millis(long full) {
    return this == SMOKE ? full / 10 : full;
  }

  public boolean includes(Effort least) {
    return compareTo(least) >= 0;
  }
}
