package io.tandem.bench;

import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.bench.report.Machine;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Runs each of our own trials alternately on the release's jar and on the current build's. The
 * arguments are those of {@code benchmarks/against-release}, after the two builds' jars and source
 * folders.
 */
public final class AgainstRelease {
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

  /**
   * The current build's speed divided by the release's, for each pair of forks, in ascending order.
   */
  private record Gains(List<Double> pairs, boolean isSettled) {
    double median() {
      return (pairs.get((pairs.size() - 1) / 2) + pairs.get(pairs.size() / 2)) / 2;
    }
  }

  private AgainstRelease() {}

  public static void main(String[] args) throws Exception {
    Build release = new Build(args[0], args[1]);
    Build today = new Build(args[2], args[3]);
    Suite suite = Bench.suiteNamed(args[4]);
    Pattern only = Pattern.compile(args[5]);
    int pairs = Integer.parseInt(args[6]);
    System.out.println(Machine.ofThisHost().description());
    System.out.println("Today's speed / the release's: the median pair (the worst, the best)");
    double logSum = 0;
    int rows = 0;
    for (Workload workload : suite.workloads()) {
      for (Trial trial : workload.trials()) {
        String label = Workload.label(workload.name(), trial.contender());
        if (trial.isOurs() && only.matcher(label).find()) {
          Gains gains;
          try {
            gains = gainsOf(trial, release, today, pairs);
          } catch (IOException e) {
            System.out.println("    -  " + label + " (it failed, or the release lacks its calls)");
            continue;
          }
          double median = gains.median();
          System.out.printf(
              Locale.ROOT,
              "%5.2f (%.2f, %.2f)  %s%s%n",
              median,
              gains.pairs().get(0),
              gains.pairs().get(pairs - 1),
              label,
              gains.isSettled() ? "" : " (a fork never settled)");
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

  /** The builds take turns at going first, so that drift favours neither. */
  private static Gains gainsOf(Trial trial, Build release, Build today, int pairs)
      throws Exception {
    List<Double> ratios = new ArrayList<>();
    boolean isSettled = true;
    for (int pair = 0; pair < pairs; pair++) {
      boolean todayLeads = pair % 2 == 0;
      Map<Metric, Double> first = (todayLeads ? today : release).measure(trial);
      Map<Metric, Double> second = (todayLeads ? release : today).measure(trial);
      ratios.add(todayLeads ? advantage(first, second) : advantage(second, first));
      isSettled &= !first.containsKey(Metric.UNSETTLED) && !second.containsKey(Metric.UNSETTLED);
    }
    return new Gains(ratios.stream().sorted().toList(), isSettled);
  }

  private static double advantage(Map<Metric, Double> figures, Map<Metric, Double> others) {
    Metric metric = Metric.leadOf(figures.keySet());
    return metric.advantage(
        Objects.requireNonNull(figures.get(metric)), Objects.requireNonNull(others.get(metric)));
  }
}
