package io.tandem.bench.harness;

import java.util.Collection;
import java.util.stream.Stream;

/** What a trial can report. A child process does so by printing the name and the value. */
public enum Metric {
  RATE("million a second", true),
  TIME("ns an operation", false),
  ALLOCATION("bytes allocated an operation", false),
  MEMORY("bytes a key", false),
  CPU("% of a core, sender and receivers", false),
  RECEIVERS_CPU("% of a core, receivers", false),
  P50("ns, median", false),
  P99("ns, 99th percentile", false),
  P999("ns, 99.9th percentile", false),
  MAX("ns, maximum", false),
  RATIO("times as long", false),
  SLOWEST_SHARE("% of an equal share, slowest thread", true),
  STALL("ms, longest gap", false),

  /** A flag on the other metrics: the warm-up reached its limit before it was steady. */
  UNSETTLED("forks", false);

  public final String unit;
  public final boolean moreIsBetter;

  Metric(String unit, boolean moreIsBetter) {
    this.unit = unit;
    this.moreIsBetter = moreIsBetter;
  }

  /** Returns the metric by which a trial that reports these metrics is ranked. */
  public static Metric leadOf(Collection<Metric> reported) {
    return Stream.concat(Stream.of(RATE, TIME, P50), Stream.of(values()))
        .filter(reported::contains)
        .findFirst()
        .orElseThrow();
  }

  /** How many times better one figure is than another. */
  public double advantage(double figure, double other) {
    return moreIsBetter ? figure / other : other / figure;
  }

  public void print(double value) {
    System.out.println(name() + " " + value);
  }
}
