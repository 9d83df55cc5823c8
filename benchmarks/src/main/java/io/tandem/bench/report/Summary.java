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
  record Duel(Table table, Row ours, Row theirs) {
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

  private final List<Duel> duels;

  Summary(List<Table> tables) {
    duels = tables.stream().flatMap(Summary::duelIn).toList();
  }

  private static Stream<Duel> duelIn(Table table) {
    return table.best(Row::standsForTandem).stream()
        .flatMap(
            ours ->
                table.bestCompetitor().stream()
                    .map(competitor -> new Duel(table, ours, competitor)))
        .filter(duel -> !Double.isNaN(duel.advantage()));
  }

  /** One comparison for each main job, or for each job if the run had no main one. */
  List<Duel> jobs() {
    List<Duel> all = duels.stream().filter(duel -> duel.table.lead()).toList();
    List<Duel> main = all.stream().filter(duel -> duel.table.main()).toList();
    return main.isEmpty() ? all : main;
  }

  Section fastest() {
    List<Duel> jobs = jobs();
    long won = jobs.stream().filter(Duel::isWon).count();
    long lost = jobs.stream().filter(Duel::isLost).count();
    return new Section(
        "What is fastest",
        "Tandem's best wins %d, ties %d and loses %d of these jobs. A lead of 10%% or less is a tie."
            .formatted(won, jobs.size() - won - lost, lost),
        List.of("Job", "Winner", "Tandem's best", "The best competitor", "Unit"),
        jobs.stream()
            .map(
                duel ->
                    List.of(
                        duel.job(),
                        duel.outcome(),
                        duel.ours.withFigure(),
                        duel.theirs.withFigure(),
                        duel.table.unit()))
            .toList());
  }

  Section losses() {
    List<List<String>> rows =
        duels.stream()
            .filter(duel -> duel.table.lead() || duel.isLost())
            .filter(duel -> !losersIn(duel).isEmpty())
            .map(
                duel ->
                    List.of(duel.job(), losersIn(duel), duel.theirs.contender(), duel.table.unit()))
            .toList();
    return new Section(
        "Where Tandem loses",
        rows.isEmpty()
            ? "Nowhere in this run."
            : "This lists each Tandem class that loses a job, and each secondary figure, such as tail latency, in which all of them lose.",
        List.of("Job", "What loses", "To", "Measured in"),
        rows);
  }

  private static String losersIn(Duel duel) {
    return duel.table.rows().stream()
        .filter(row -> row.standsForTandem() && duel.loses(row))
        .sorted(Comparator.comparingDouble(duel.table::advantageOf))
        .map(row -> row.contender() + " by " + new Duel(duel.table, row, duel.theirs).margin())
        .collect(Collectors.joining("; "));
  }
}
