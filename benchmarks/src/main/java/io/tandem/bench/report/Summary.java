package io.tandem.bench.report;

import static io.tandem.bench.report.Report.figure;

import io.tandem.bench.report.Table.Row;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The summary of a run: what is fastest for each job, by how much, and where Tandem loses. */
final class Summary {
  /** Drift on a shared machine can cause a ratio this large, so up to this is a tie. */
  private static final double TIE = 1.1;

  /** Tandem's best row beside the best competitor's. */
  record Comparison(Table table, Row ours, Row theirs) {
    double advantage() {
      return table.advantageOf(ours);
    }

    boolean isWon() {
      return advantage() > TIE;
    }

    boolean isLost() {
      return loses(ours);
    }

    private boolean loses(Row row) {
      return table.advantageOf(row) < 1 / TIE;
    }

    String job() {
      return table.suite() + ": " + table.workload();
    }

    String margin() {
      String mark = ours.settled() && theirs.settled() ? "" : Report.UNSETTLED_MARK;
      return (isWon() || isLost() ? figure(Math.max(advantage(), 1 / advantage())) + "x" : "a tie")
          + mark;
    }

    String outcome() {
      return (isWon() ? "Tandem by " : isLost() ? "competitor by " : "") + margin();
    }
  }

  /** A section of the summary, as text that each report format lays out. */
  record Section(String title, String introduction, List<String> header, List<List<String>> rows) {}

  private final List<Comparison> comparisons;

  Summary(List<Table> tables) {
    comparisons = tables.stream().flatMap(Summary::comparisonIn).toList();
  }

  private static Stream<Comparison> comparisonIn(Table table) {
    return table.best(Row::standsForTandem).stream()
        .flatMap(
            ours ->
                table.bestCompetitor().stream()
                    .map(competitor -> new Comparison(table, ours, competitor)))
        .filter(comparison -> !Double.isNaN(comparison.advantage()));
  }

  /** One comparison for each main job, or for each job if the run had no main one. */
  List<Comparison> jobs() {
    List<Comparison> all =
        comparisons.stream().filter(comparison -> comparison.table.lead()).toList();
    List<Comparison> main = all.stream().filter(comparison -> comparison.table.main()).toList();
    return main.isEmpty() ? all : main;
  }

  Section fastest() {
    List<Comparison> jobs = jobs();
    long won = jobs.stream().filter(Comparison::isWon).count();
    long lost = jobs.stream().filter(Comparison::isLost).count();
    return new Section(
        "What is fastest",
        "Tandem's best wins %d, ties %d and loses %d of these jobs. A lead of 10%% or less is a tie."
            .formatted(won, jobs.size() - won - lost, lost),
        List.of("Job", "Winner", "Tandem's best", "The best competitor", "Unit"),
        jobs.stream()
            .map(
                comparison ->
                    List.of(
                        comparison.job(),
                        comparison.outcome(),
                        comparison.ours.withFigure(),
                        comparison.theirs.withFigure(),
                        comparison.table.unit()))
            .toList());
  }

  Section losses() {
    List<List<String>> rows =
        comparisons.stream()
            .filter(comparison -> comparison.table.lead() || comparison.isLost())
            .filter(comparison -> !losersIn(comparison).isEmpty())
            .map(
                comparison ->
                    List.of(
                        comparison.job(),
                        losersIn(comparison),
                        comparison.theirs.contender(),
                        comparison.table.unit()))
            .toList();
    return new Section(
        "Where Tandem loses",
        rows.isEmpty()
            ? "Nowhere in this run."
            : "This lists each Tandem class that loses a job, and each secondary figure, such as tail latency, in which all of them lose.",
        List.of("Job", "What loses", "To", "Measured in"),
        rows);
  }

  private static String losersIn(Comparison comparison) {
    return comparison.table.rows().stream()
        .filter(row -> row.standsForTandem() && comparison.loses(row))
        .sorted(Comparator.comparingDouble(comparison.table::advantageOf))
        .map(
            row ->
                row.contender()
                    + " by "
                    + new Comparison(comparison.table, row, comparison.theirs).margin())
        .collect(Collectors.joining("; "));
  }
}
