package io.tandem.bench.report;

import static io.tandem.bench.report.Report.figure;

import io.tandem.bench.harness.Metric;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * One metric of one workload.
 *
 * @param main whether a quick run has the workload too
 * @param lead whether the workload is judged by this metric
 */
public record Table(
    String suite,
    String workload,
    boolean main,
    Metric metric,
    boolean lead,
    String unit,
    List<Row> rows) {
  /**
   * A contender's forks, in ascending order.
   *
   * @param aside whether it is a variant or a baseline
   * @param settled whether every fork that warms up became steady
   */
  public record Row(
      String contender,
      boolean ours,
      boolean aside,
      boolean settled,
      double median,
      List<Double> forks) {
    double least() {
      return forks.get(0);
    }

    double most() {
      return forks.get(forks.size() - 1);
    }

    boolean standsForTandem() {
      return ours && !aside;
    }

    String markedMedian() {
      return figure(median) + (settled ? "" : Report.UNSETTLED_MARK);
    }

    String withFigure() {
      return contender + ": " + markedMedian();
    }
  }

  Optional<Row> best(Predicate<Row> among) {
    Comparator<Row> ascending = Comparator.comparingDouble(Row::median);
    return rows.stream().filter(among).max(metric.moreIsBetter ? ascending : ascending.reversed());
  }

  Optional<Row> bestCompetitor() {
    return best(row -> !row.ours() && !row.aside());
  }

  /**
   * How many times better than the best competitor one of our rows is. NaN if that means nothing.
   */
  double advantageOf(Row row) {
    double ratio =
        bestCompetitor()
            .map(competitor -> metric.advantage(row.median, competitor.median))
            .orElse(Double.NaN);
    return row.ours && metric != Metric.ALLOCATION && ratio > 0 && Double.isFinite(ratio)
        ? ratio
        : Double.NaN;
  }

  String ratioOf(Row row) {
    double advantage = advantageOf(row);
    return Double.isNaN(advantage) ? "" : figure(advantage) + "x";
  }

  String unitAndDirection() {
    return unit + (metric.moreIsBetter ? "; more is better" : "; less is better");
  }

  /** The labels that the glossary may need to explain. */
  Stream<String> labels() {
    return Stream.concat(Stream.of(workload), rows.stream().map(Row::contender));
  }
}
