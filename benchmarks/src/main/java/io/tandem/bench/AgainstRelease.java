package io.tandem.bench;

import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Runs each of our own trials in turns on the release's jar and on today's. The arguments are those
 * of {@code benchmarks/against-release}, after the two builds' jars and source folders.
 */
public final class AgainstRelease {
  /** A trial is judged by the first of these that it reports. */
  private static final List<Metric> SPEEDS = List.of(Metric.RATE, Metric.TIME, Metric.P50);

  private static final String CLASS_PATH = "java.class.path";
  private static final String OWN_CLASS_PATH = System.getProperty(CLASS_PATH);

  private record Build(String jar, String source) {
    /** A fork takes its classes, and its C programs, from where these two properties point. */
    Map<Metric, Double> measure(Trial trial) throws Exception {
      System.setProperty(CLASS_PATH, jar + File.pathSeparator + OWN_CLASS_PATH);
      System.setProperty("tandem.root", source);
      return trial.run().measure(Effort.FULL);
    }
  }

  private AgainstRelease() {}

  public static void main(String[] args) throws Exception {
    Build release = new Build(args[0], args[1]);
    Build today = new Build(args[2], args[3]);
    Pattern only = Pattern.compile(args[5]);
    int pairs = Integer.parseInt(args[6]);
    System.out.println("Today's speed / the release's: the median pair (the worst, the best)");
    double logSum = 0;
    int rows = 0;
    for (Workload workload : Bench.suiteNamed(args[4]).workloads()) {
      for (Trial trial : workload.trials()) {
        String label = workload.name() + ": " + trial.contender();
        if (trial.isOurs() && !trial.isNew() && only.matcher(label).find()) {
          List<Double> ratios = ratiosOf(trial, release, today, pairs);
          double median = (ratios.get((pairs - 1) / 2) + ratios.get(pairs / 2)) / 2;
          System.out.printf(
              Locale.ROOT,
              "%5.2f (%.2f, %.2f)  %s%n",
              median,
              ratios.get(0),
              ratios.get(pairs - 1),
              label);
          logSum += Math.log(median);
          rows++;
        }
      }
    }
    if (rows == 0) {
      throw new IllegalArgumentException("no trial matches \"" + only + "\"");
    }
    System.out.printf(
        Locale.ROOT, "%5.2f  the geometric mean of %d rows%n", Math.exp(logSum / rows), rows);
  }

  /** In ascending order. The builds take turns at going first, so that drift favours neither. */
  private static List<Double> ratiosOf(Trial trial, Build release, Build today, int pairs)
      throws Exception {
    List<Double> ratios = new ArrayList<>();
    for (int pair = 0; pair < pairs; pair++) {
      boolean todayLeads = pair % 2 == 0;
      double first = speedIn((todayLeads ? today : release).measure(trial));
      double second = speedIn((todayLeads ? release : today).measure(trial));
      ratios.add(todayLeads ? first / second : second / first);
    }
    return ratios.stream().sorted().toList();
  }

  private static double speedIn(Map<Metric, Double> figures) {
    Metric metric =
        Stream.concat(SPEEDS.stream(), Stream.of(Metric.values()))
            .filter(figures::containsKey)
            .findFirst()
            .orElseThrow();
    double figure = Objects.requireNonNull(figures.get(metric));
    return metric.moreIsBetter ? figure : 1 / figure;
  }
}
