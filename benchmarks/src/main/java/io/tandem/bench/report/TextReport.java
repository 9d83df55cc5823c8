package io.tandem.bench.report;

import static io.tandem.bench.report.Report.figure;

import io.tandem.bench.harness.Metric;

/** The table for a terminal. */
public final class TextReport {
  private TextReport() {}

  public static String render(Report report) {
    StringBuilder text = new StringBuilder(report.machine());
    text.append(
        "\nThe median fork, the range of all, and how many times better than the best competitor.\n");
    for (Report.Table table : report.tables()) {
      if (table.metric() != Metric.ALLOCATION) {
        text.append("%n%s (%s)%n".formatted(table.workload(), table.unit()));
        for (Report.Row row : table.rows()) {
          String range = figure(row.least()) + " to " + figure(row.most());
          text.append(
                  "  %-34s %8s  %-18s %s"
                      .formatted(row.contender(), figure(row.median()), range, table.ratioOf(row))
                      .stripTrailing())
              .append('\n');
        }
      }
    }
    text.append(report.targets().isEmpty() ? "" : "\nTargets\n");
    for (Report.Verdict verdict : report.targets()) {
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
