package io.tandem.bench.harness;

/** How much to run, and for how long. Each level includes the workloads of those before it. */
public enum Effort {
  SMOKE(1, 0.1),
  QUICK(2, 0.7),
  FULL(3, 1);

  public final int forks;
  private final double timeScale;

  Effort(int forks, double timeScale) {
    this.forks = forks;
    this.timeScale = timeScale;
  }

  /** Shortens a time that is given for a full run. */
  public long millis(long full) {
    return (long) (full * timeScale);
  }
}
