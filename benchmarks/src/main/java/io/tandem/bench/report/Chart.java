package io.tandem.bench.report;

import io.tandem.bench.report.Summary.Comparison;
import io.tandem.bench.report.Table.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Bar charts, as SVG. */
public final class Chart {
  private static final int WIDTH = 560;
  private static final int LABEL_WIDTH = 240;
  private static final int BAR_WIDTH = 205;
  private static final String VARIANT = "#a5c8e4";
  private static final String LOST = "#d9822b";

  private static final int OVERVIEW_WIDTH = 1130;
  private static final int OVERVIEW_LABEL_WIDTH = 430;

  /** The overview's bars stop at a ratio of 2 to this power, either way. */
  private static final int MAX_DOUBLINGS = 4;

  private static final int DOUBLING_WIDTH = 36;

  private Chart() {}

  /** Every chart of a report, by the name of its file. */
  public static Map<String, String> filesOf(Report report) {
    Map<String, String> files = new LinkedHashMap<>();
    List<Comparison> jobs = new Summary(report.tables()).jobs();
    if (!jobs.isEmpty()) {
      files.put("overview.svg", overview(jobs, report.origin()));
    }
    for (List<Table> suite : report.tablesBySuite().values()) {
      for (Table table : suite) {
        String name = String.join(" ", table.suite(), table.workload(), table.metric().name());
        files.put(
            name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", "-") + ".svg",
            of(table, report.origin()));
      }
    }
    return files;
  }

  static String of(Table table, String origin) {
    boolean hasRatios = table.rows().stream().anyMatch(row -> !table.ratioOf(row).isEmpty());
    Svg svg =
        new Svg(
            WIDTH,
            table.workload(),
            table.unitAndDirection()
                + ". Tandem is blue, and paler in a variant or a baseline."
                + " A bar shows the median of the forks or rounds, and a line shows their range."
                + (hasRatios ? " In brackets: times better than the best competitor." : ""));
    double scale = BAR_WIDTH / table.rows().stream().mapToDouble(Row::most).reduce(0.01, Math::max);
    for (Row row : table.rows()) {
      String ratio = table.ratioOf(row);
      svg.row(
          LABEL_WIDTH,
          row.contender(),
          """
          <rect width="%.1f" height="16" fill="%s"/><path d="M%.1f 8H%.1f" stroke="#222"/>\
          <text x="%.1f" y="12">%s</text>\
          """,
          row.median() * scale,
          row.standsForTandem() ? Svg.OURS : row.ours() ? VARIANT : Svg.NEUTRAL,
          row.least() * scale,
          row.most() * scale,
          row.most() * scale + 6,
          row.markedMedian() + (ratio.isEmpty() ? "" : " (" + ratio + ")"));
    }
    return svg.finish(
        Glossary.explaining(table.labels()), table.rows().stream().allMatch(Row::settled), origin);
  }

  /** A bar for each job, which starts at the centre line that marks a tie. */
  static String overview(List<Comparison> jobs, String origin) {
    Svg svg =
        new Svg(
            OVERVIEW_WIDTH,
            "Tandem's best against the best competitor, job by job",
            "Blue, to the right: Tandem wins by that factor. Orange, to the left: it loses."
                + " The scale is logarithmic, and bars stop at %dx.".formatted(1 << MAX_DOUBLINGS));
    int middle = MAX_DOUBLINGS * DOUBLING_WIDTH;
    for (Comparison comparison : jobs) {
      double length = Math.min(middle, DOUBLING_WIDTH * Math.abs(log2(comparison.advantage())));
      boolean isAhead = comparison.advantage() >= 1;
      svg.row(
          OVERVIEW_LABEL_WIDTH,
          comparison.job(),
          """
          <rect x="%.1f" width="%.1f" height="16" fill="%s"/><path d="M%d -3V19" stroke="#222"/>\
          <text x="%d" y="12" text-anchor="%s">%s</text><text x="%d" y="12">%s</text>\
          """,
          isAhead ? middle : middle - length,
          length,
          comparison.isWon() ? Svg.OURS : comparison.isLost() ? LOST : Svg.NEUTRAL,
          middle,
          isAhead ? middle - 6 : middle + 6,
          isAhead ? "end" : "start",
          comparison.margin(),
          2 * middle + 8,
          Svg.escape(
              comparison.ours().contender() + " against " + comparison.theirs().contender()));
    }
    Stream<String> labels =
        jobs.stream()
            .flatMap(
                comparison ->
                    Stream.of(
                        comparison.job(),
                        comparison.ours().contender(),
                        comparison.theirs().contender()));
    boolean isSettled =
        jobs.stream()
            .allMatch(comparison -> comparison.ours().settled() && comparison.theirs().settled());
    return svg.finish(Glossary.explaining(labels), isSettled, origin);
  }

  private static double log2(double value) {
    return Math.log(value) / Math.log(2);
  }
}
