package io.tandem.bench.harness;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One slice of each of a workload's contenders, in their order.
 *
 * @param distance is empty unless it was measured, and was the same before and after every slice
 */
public record Round(Optional<Distance> distance, List<Map<Metric, Double>> figures) {
  /**
   * Rates and allocation use the arithmetic mean, as one long run would. Times use the geometric
   * mean, so that no single slice dominates.
   */
  static Map<Metric, Double> meansOf(List<Round> rounds, int contender) {
    Map<Metric, Double> means = new EnumMap<>(Metric.class);
    double share = 1.0 / rounds.size();
    for (Round round : rounds) {
      round
          .figures
          .get(contender)
          .forEach(
              (metric, value) -> {
                if (metric.moreIsBetter || metric == Metric.ALLOCATION) {
                  means.merge(metric, value * share, Double::sum);
                } else {
                  means.merge(metric, Math.pow(value, share), (a, b) -> a * b);
                }
              });
    }
    return means;
  }
}
