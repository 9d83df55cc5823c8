package io.tandem.bench.report;

import static io.tandem.bench.report.Report.figure;

import java.util.Locale;

/** A table as an SVG bar chart: a bar for the median, and a line for the range of the forks. */
final class Chart {
  private static final int WIDTH = 560;
  private static final int TOP = 44;
  private static final int ROW_HEIGHT = 21;
  private static final int LABEL_WIDTH = 215;
  private static final int BAR_WIDTH = 235;

  private Chart() {}

  static String render(Report.Table table) {
    int height = TOP + ROW_HEIGHT * table.rows().size() + 8;
    StringBuilder svg = new StringBuilder();
    svg.append(
        """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %1$d %2$d" width="%1$d" font-family="sans-serif" font-size="12" fill="#222">
        <rect width="%1$d" height="%2$d" fill="#fff"/><text x="8" y="17" font-size="14" font-weight="bold">%3$s</text>
        <text x="8" y="34" fill="#666">%4$s; %5$s is better</text>
        """
            .formatted(
                WIDTH,
                height,
                escape(table.workload()),
                escape(table.unit()),
                table.metric().moreIsBetter ? "more" : "less"));
    double scale =
        BAR_WIDTH / table.rows().stream().mapToDouble(Report.Row::most).reduce(1, Math::max);
    int y = TOP;
    for (Report.Row row : table.rows()) {
      String ratio = table.ratioOf(row);
      svg.append(
          String.format(
              Locale.ROOT,
              """
              <g transform="translate(%d %d)"><text x="-8" y="12" text-anchor="end">%s</text>\
              <rect width="%.1f" height="16" fill="%s"/><path d="M%.1f 8H%.1f" stroke="#222"/>\
              <text x="%.1f" y="12">%s</text></g>
              """,
              LABEL_WIDTH,
              y,
              escape(row.contender()),
              row.median() * scale,
              row.ours() ? "#2b7bba" : "#c4c4c4",
              row.least() * scale,
              row.most() * scale,
              row.most() * scale + 6,
              figure(row.median()) + (ratio.isEmpty() ? "" : " (" + ratio + ")")));
      y += ROW_HEIGHT;
    }
    return svg.append("</svg>\n").toString();
  }

  static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;");
  }
}
