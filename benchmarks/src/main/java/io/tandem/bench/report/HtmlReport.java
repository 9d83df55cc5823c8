package io.tandem.bench.report;

import static io.tandem.bench.report.Svg.escape;

import java.util.List;

/** One page that needs no other file. */
public final class HtmlReport {
  private static final String HEAD =
      """
      <!doctype html>
      <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
      <title>Tandem benchmarks</title>
      <style>
      body { font: 15px/1.5 sans-serif; color: #222; max-width: 1160px; margin: 2em auto; padding: 0 1em }
      table { border-collapse: collapse; font-size: 13px; margin-bottom: 2em } td, th { padding: 2px 12px; text-align: left; border-bottom: 1px solid #ddd }
      .met { color: #17692e } .missed { color: #b3261e; font-weight: bold }
      svg { max-width: 100%; margin: 0 12px 12px 0; vertical-align: top }
      </style>
      <h1>Tandem benchmarks</h1>
      """;

  private HtmlReport() {}

  public static String render(Report report) {
    StringBuilder page = new StringBuilder(HEAD);
    page.append(
        "<p>%s. %s</p>%n"
            .formatted(escape(report.origin()), report.isSettled() ? "" : Report.UNSETTLED_NOTE));
    Summary summary = new Summary(report.tables());
    if (!summary.jobs().isEmpty()) {
      addSection(page, summary.fastest());
      page.append(Chart.overview(summary.jobs(), report.origin()));
      addSection(page, summary.losses());
    }
    report
        .tablesBySuite()
        .forEach(
            (suite, tables) -> {
              page.append("<h2>The ").append(suite).append(" suite</h2>\n");
              tables.forEach(table -> page.append(Chart.of(table, report.origin())));
            });
    if (!report.targets().isEmpty()) {
      addTargets(page, report.targets());
    }
    return page.append("</html>\n").toString();
  }

  private static void addSection(StringBuilder page, Summary.Section section) {
    page.append("<h2>%s</h2><p>%s</p>%n".formatted(section.title(), section.introduction()));
    if (!section.rows().isEmpty()) {
      page.append("<table><tr><th>").append(String.join("<th>", section.header()));
      for (List<String> row : section.rows()) {
        page.append("\n<tr>");
        row.forEach(cell -> page.append("<td>").append(escape(cell)));
      }
      page.append("</table>\n");
    }
  }

  private static void addTargets(StringBuilder page, List<Report.Verdict> verdicts) {
    page.append("<h2>Our own targets</h2><table><tr><th>Ratio<th>Target<th>Measured<th>\n");
    for (Report.Verdict verdict : verdicts) {
      String word = verdict.met() ? "met" : "missed";
      page.append(
          "<tr><td>%s<td>%s<td>%s<td class=%s>%s%n"
              .formatted(
                  escape(verdict.target()),
                  verdict.bound(),
                  Report.figure(verdict.measured()),
                  word,
                  word));
    }
    page.append("</table>\n");
  }
}
