package io.tandem.bench.harness;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Every fork's figures. */
public final class Results {
  private record Key(String workload, String contender, Metric metric) {}

  private final Map<Key, List<Double>> forks = new HashMap<>();

  void add(String workload, String contender, Metric metric, double value) {
    forks
        .computeIfAbsent(new Key(workload, contender, metric), key -> new ArrayList<>())
        .add(value);
  }

  /** In ascending order. */
  public List<Double> forks(String workload, String contender, Metric metric) {
    return inOrder(workload, contender, metric).stream().sorted().toList();
  }

  /**
   * The median, over the forks, of our figure divided by the best of the others' in the same fork.
   * NaN unless all were measured equally often.
   */
  public double ratio(String workload, Metric metric, String ours, List<String> others) {
    List<Double> ratios = new ArrayList<>(inOrder(workload, ours, metric));
    List<List<Double>> rivals =
        others.stream().map(other -> inOrder(workload, other, metric)).toList();
    if (rivals.stream().anyMatch(rival -> rival.size() != ratios.size())) {
      return Double.NaN;
    }
    for (int i = 0; i < ratios.size(); i++) {
      int fork = i;
      DoubleSummaryStatistics range =
          rivals.stream().mapToDouble(rival -> rival.get(fork)).summaryStatistics();
      ratios.set(fork, ratios.get(fork) / (metric.moreIsBetter ? range.getMax() : range.getMin()));
    }
    return medianOf(ratios.stream().sorted().toList());
  }

  private List<Double> inOrder(String workload, String contender, Metric metric) {
    return forks.getOrDefault(new Key(workload, contender, metric), List.of());
  }

  /** NaN if it was not measured. */
  public double median(String workload, String contender, Metric metric) {
    return medianOf(forks(workload, contender, metric));
  }

  private static double medianOf(List<Double> values) {
    return values.isEmpty()
        ? Double.NaN
        : (values.get((values.size() - 1) / 2) + values.get(values.size() / 2)) / 2;
  }
}
