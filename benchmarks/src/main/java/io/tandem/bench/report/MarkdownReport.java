package io.tandem.bench.report;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.report.Table.Row;
import java.util.List;
import java.util.stream.Collectors;

/** The summary and each suite's figures, for the manual. Our own targets do not belong there. */
public final class MarkdownReport {
  private MarkdownReport() {}

  public static String render(Report report) {
    StringBuilder page = new StringBuilder("# Tandem benchmarks\n\n" + report.origin() + ".\n");
    page.append(report.isSettled() ? "" : Report.UNSETTLED_NOTE + "\n");
    Summary summary = new Summary(report.tables());
    if (!summary.jobs().isEmpty()) {
      addSection(page, summary.fastest());
      page.append("\n![Tandem's best against the best competitor](charts/overview.svg)\n");
      addSection(page, summary.losses());
    }
    report.tablesBySuite().forEach((suite, tables) -> addSuite(page, suite, tables));
    return page.toString();
  }

  private static void addSuite(StringBuilder page, String suite, List<Table> tables) {
    addSection(
        page,
        new Summary.Section(
            "The " + suite + " suite",
            "Each figure is the median of the forks. Where there are competitors, the best figure is bold, not counting variants.",
            List.of("Job", "Unit", "Tandem", "Competitors"),
            tables.stream()
                .filter(table -> table.metric() != Metric.ALLOCATION)
                .map(
                    table ->
                        List.of(
                            table.workload(),
                            table.unit(),
                            figuresOf(table, true),
                            figuresOf(table, false)))
                .toList()));
    page.append('\n');
    for (Glossary.Entry entry : Glossary.explaining(tables.stream().flatMap(Table::labels))) {
      page.append("- **%s**: %s.%n".formatted(entry.term(), entry.meaning()));
    }
  }

  private static String figuresOf(Table table, boolean ours) {
    List<Row> best =
        table.bestCompetitor().flatMap(any -> table.best(row -> !row.aside())).stream().toList();
    return table.rows().stream()
        .filter(row -> row.ours() == ours)
        .map(row -> best.contains(row) ? "**" + row.withFigure() + "**" : row.withFigure())
        .collect(Collectors.joining("; "));
  }

  private static void addSection(StringBuilder page, Summary.Section section) {
    page.append("%n## %s%n%n%s%n".formatted(section.title(), section.introduction()));
    if (!section.rows().isEmpty()) {
      page.append('\n').append(line(section.header()));
      page.append("|---".repeat(section.header().size())).append("|\n");
      section.rows().forEach(row -> page.append(line(row)));
    }
  }

  private static String line(List<String> cells) {
    return "| " + String.join(" | ", cells) + " |\n";
  }
}
