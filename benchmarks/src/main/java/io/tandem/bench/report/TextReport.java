package io.tandem.bench.report;

import static io.tandem.bench.report.Report.figure;

import io.tandem.bench.harness.Metric;
import java.util.List;

/** The report for a terminal. */
public final class TextReport {
  private TextReport() {}

  public static String render(Report report) {
    StringBuilder text = new StringBuilder(report.origin());
    text.append(
        "\nColumns: the median of the forks, their range, and the ratio to the best competitor (above 1 is better).\n");
    text.append(report.isSettled() ? "" : Report.UNSETTLED_NOTE + "\n");
    for (Table table : report.tables()) {
      if (table.metric() != Metric.ALLOCATION) {
        text.append("%n%s (%s)%n".formatted(table.workload(), table.unitAndDirection()));
        for (Table.Row row : table.rows()) {
          String range = figure(row.least()) + " to " + figure(row.most());
          text.append(
                  "  %-38s %8s  %-18s %s"
                      .formatted(row.contender(), row.markedMedian(), range, table.ratioOf(row))
                      .stripTrailing())
              .append('\n');
        }
      }
    }
    Summary summary = new Summary(report.tables());
    if (!summary.jobs().isEmpty()) {
      text.append('\n').append(summary.fastest().introduction()).append('\n');
      for (Summary.Comparison comparison : summary.jobs()) {
        text.append(
            "  %-21s %s: %s / %s%n"
                .formatted(
                    comparison.outcome(),
                    comparison.job(),
                    comparison.ours().contender(),
                    comparison.theirs().contender()));
      }
    }
    return text.append(targets(report.targets())).toString();
  }

  private static String targets(List<Report.Verdict> verdicts) {
    StringBuilder text = new StringBuilder(verdicts.isEmpty() ? "" : "\nOur own targets\n");
    for (Report.Verdict verdict : verdicts) {
      text.append(
          "  %-6s %6s  %-14s %s%n"
              .formatted(
                  verdict.met() ? "met" : "MISSED",
                  figure(verdict.measured()),
                  verdict.bound(),
                  verdict.target()));
    }
    return text.toString();
  }
}
