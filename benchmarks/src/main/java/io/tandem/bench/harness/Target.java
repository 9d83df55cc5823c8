package io.tandem.bench.harness;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** A bound on a figure that is computed from one run. The figure is NaN if a part is missing. */
public record Target(
    String description, boolean isMinimum, double bound, ToDoubleFunction<Results> figure) {
  /** Chooses a bound by the JDK that runs the trials: from 22 on, it has critical calls. */
  public static double byJdk(double before22, double from22) {
    return Runtime.version().feature() < 22 ? before22 : from22;
  }

  /** A minimum ratio of our rate to a competitor's. */
  public static Target faster(String workload, String ours, double bound, String competitor) {
    return versusBest(workload, Metric.RATE, ours, bound, List.of(competitor));
  }

  /** A bound on our figure divided by the best of the others' figures. */
  public static Target versusBest(
      String workload, Metric metric, String ours, double bound, List<String> others) {
    return new Target(
        "%s%s: %s / %s"
            .formatted(
                workload,
                metric == Metric.RATE ? "" : ", " + metric,
                ours,
                others.size() == 1 ? others.get(0) : "the best competitor"),
        metric.moreIsBetter,
        bound,
        results -> results.ratio(workload, metric, ours, others));
  }

  public static Target noSlower(String workload, Metric time, String ours, String competitor) {
    return versusBest(workload, time, ours, 1, List.of(competitor));
  }

  /** JMH counts its own few bytes, so anything under a tenth of a byte is none. */
  public static Target noAllocation(String workload, String ours) {
    return new Target(
        workload + ": bytes that " + ours + " allocates",
        false,
        0,
        results -> Math.floor(10 * results.median(workload, ours, Metric.ALLOCATION)) / 10);
  }

  public static Target steadyWithDepth(String shallow, String deep, String ours) {
    return new Target(
        deep + ": time of " + ours + " / at a tenth of the depth",
        false,
        1.5,
        results ->
            results.median(shallow, ours, Metric.RATE) / results.median(deep, ours, Metric.RATE));
  }

  public boolean isMetBy(double value) {
    return isMinimum ? value >= bound : value <= bound;
  }
}
