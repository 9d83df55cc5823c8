package io.tandem.bench.report;

import static io.tandem.bench.report.Chart.escape;

/** One page that needs no other file. */
public final class HtmlReport {
  private static final String HEAD =
      """
      <!doctype html>
      <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
      <title>Tandem benchmarks</title>
      <style>
      body { font: 15px/1.5 sans-serif; color: #222; max-width: 1160px; margin: 2em auto; padding: 0 1em }
      table { border-collapse: collapse } td, th { padding: 2px 12px; text-align: left; border-bottom: 1px solid #ddd }
      .met { color: #17692e } .missed { color: #b3261e; font-weight: bold }
      svg { max-width: 100%; margin: 0 12px 12px 0; vertical-align: top }
      </style>
      <h1>Tandem benchmarks</h1>
      """;

  private HtmlReport() {}

  public static String render(Report report) {
    StringBuilder page = new StringBuilder(HEAD);
    page.append("<p>%s; a %s run.</p>%n".formatted(escape(report.machine()), report.effort()));
    page.append("<p>Tandem is blue. A bar is the median fork, and a line the range of all forks.");
    page.append(" In brackets: how many times better than the best competitor.</p>\n");
    page.append("<h2>Targets</h2><table><tr><th>Ratio<th>Target<th>Measured<th>\n");
    for (Report.Verdict verdict : report.targets()) {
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
    String suite = "";
    for (Report.Table table : report.tables()) {
      if (!table.suite().equals(suite)) {
        suite = table.suite();
        page.append("<h2>").append(suite).append("</h2>\n");
      }
      // A chart of nothing but zeros would say less than the targets do.
      if (table.rows().stream().anyMatch(row -> row.most() >= 0.1)) {
        page.append(Chart.render(table));
      }
    }
    return page.append("</html>\n").toString();
  }
}
