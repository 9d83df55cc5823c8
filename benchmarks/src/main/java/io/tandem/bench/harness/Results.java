package io.tandem.bench.harness;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Every fork's figures. */
public final class Results {
  private record Key(String workload, String contender, Metric metric) {}

  private final Map<Key, List<Double>> forks = new HashMap<>();
  private final Map<Distance, Results> byDistance = new EnumMap<>(Distance.class);

  /** The figures that were measured at one distance. Each is of a round, and not of a fork. */
  public Results at(Distance distance) {
    return byDistance.computeIfAbsent(distance, unused -> new Results());
  }

  public void add(String workload, String contender, Metric metric, double value) {
    forks
        .computeIfAbsent(new Key(workload, contender, metric), key -> new ArrayList<>())
        .add(value);
  }

  /** In ascending order. */
  public List<Double> forks(String workload, String contender, Metric metric) {
    return forks.getOrDefault(new Key(workload, contender, metric), List.of()).stream()
        .sorted()
        .toList();
  }

  /** Our median divided by the best of the others' medians. NaN unless all were measured. */
  public double ratio(String workload, Metric metric, String ours, List<String> others) {
    DoubleSummaryStatistics range =
        others.stream().mapToDouble(other -> median(workload, other, metric)).summaryStatistics();
    return median(workload, ours, metric) / (metric.moreIsBetter ? range.getMax() : range.getMin());
  }

  /** NaN if it was not measured. */
  public double median(String workload, String contender, Metric metric) {
    List<Double> values = forks(workload, contender, metric);
    return values.isEmpty()
        ? Double.NaN
        : (values.get((values.size() - 1) / 2) + values.get(values.size() / 2)) / 2;
  }
}
