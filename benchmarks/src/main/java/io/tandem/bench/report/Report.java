package io.tandem.bench.report;

import com.google.gson.GsonBuilder;
import io.tandem.bench.harness.Distance;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Results;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.bench.report.Table.Row;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** A run's figures, arranged for reading. */
public record Report(Machine machine, String effort, List<Table> tables, List<Verdict> targets) {
  static final String UNSETTLED_MARK = "?";
  static final String UNSETTLED_NOTE =
      "A "
          + UNSETTLED_MARK
          + " marks a figure that was not yet steady when a fork's warm-up reached its limit.";

  /** A target and what was measured. */
  public record Verdict(String target, String bound, double measured, boolean met) {}

  public static Report of(Machine machine, List<Suite> suites, Effort effort, Results results) {
    List<Table> tables = new ArrayList<>();
    List<Verdict> verdicts = new ArrayList<>();
    for (Suite suite : suites) {
      suite.workloads().forEach(workload -> tables.addAll(tablesOf(suite, workload, results)));
      tables.addAll(quotientsOf(suite, results));
      suite.targets().forEach(target -> verdicts.addAll(verdictsOn(target, results)));
    }
    return new Report(machine, effort.name().toLowerCase(Locale.ROOT), tables, verdicts);
  }

  /** A target must hold at each distance. Only if it has no rounds at either is it judged whole. */
  private static List<Verdict> verdictsOn(Target target, Results results) {
    List<Verdict> verdicts = new ArrayList<>();
    for (Distance distance : Distance.values()) {
      addVerdict(distance.nameOf(target.description()), target, results.at(distance), verdicts);
    }
    if (verdicts.isEmpty()) {
      addVerdict(target.description(), target, results, verdicts);
    }
    return verdicts;
  }

  private static void addVerdict(
      String name, Target target, Results results, List<Verdict> verdicts) {
    double measured = target.figure().applyAsDouble(results);
    if (Double.isFinite(measured)) {
      String bound = (target.isMinimum() ? "at least " : "at most ") + figure(target.bound());
      verdicts.add(new Verdict(name, bound, measured, target.isMetBy(measured)));
    }
  }

  /** If there are rounds at some distance, those stand for the workload in the summary. */
  private static List<Table> tablesOf(Suite suite, Workload workload, Results results) {
    boolean main = Effort.QUICK.includes(workload.from());
    List<Table> tables = new ArrayList<>();
    for (Distance distance : Distance.values()) {
      String title = distance.nameOf(workload.name());
      tables.addAll(tablesOf(suite, workload, title, main, results.at(distance)));
    }
    tables.addAll(tablesOf(suite, workload, workload.name(), main && tables.isEmpty(), results));
    return tables;
  }

  private static List<Table> tablesOf(
      Suite suite, Workload workload, String title, boolean main, Results results) {
    Map<Metric, List<Row>> measured = new EnumMap<>(Metric.class);
    for (Trial trial : workload.trials()) {
      String name = trial.contender();
      boolean settled = results.forks(workload.name(), name, Metric.UNSETTLED).isEmpty();
      for (Metric metric : Metric.values()) {
        List<Double> forks = results.forks(workload.name(), name, metric);
        if (metric != Metric.UNSETTLED && !forks.isEmpty()) {
          double median = results.median(workload.name(), name, metric);
          measured
              .computeIfAbsent(metric, unused -> new ArrayList<>())
              .add(new Row(name, trial.isOurs(), trial.isAside(), settled, median, forks));
        }
      }
    }
    List<Table> tables = new ArrayList<>();
    measured.forEach(
        (metric, rows) -> {
          boolean lead = metric == Metric.leadOf(measured.keySet());
          tables.add(new Table(suite.name(), title, main, metric, lead, metric.unit, rows));
        });
    return tables;
  }

  private static List<Table> quotientsOf(Suite suite, Results results) {
    Map<String, List<Row>> byTable = new LinkedHashMap<>();
    for (Suite.Quotient quotient : suite.quotients()) {
      double value = quotient.figure().applyAsDouble(results);
      if (Double.isFinite(value)) {
        byTable
            .computeIfAbsent(quotient.table(), unused -> new ArrayList<>())
            .add(new Row(quotient.label(), true, true, true, value, List.of(value)));
      }
    }
    List<Table> tables = new ArrayList<>();
    byTable.forEach(
        (name, rows) ->
            tables.add(
                new Table(suite.name(), name, false, Metric.RATIO, true, Metric.RATIO.unit, rows)));
    return tables;
  }

  /** The machine and the kind of run. */
  String origin() {
    return "%s; a %s run%s"
        .formatted(
            machine.description(),
            effort,
            effort.equals("smoke") ? ", whose figures mean nothing" : "");
  }

  boolean isSettled() {
    return tables.stream().flatMap(table -> table.rows().stream()).allMatch(Row::settled);
  }

  /** Leaves out tables of nothing but zeros, which say less than the targets on allocation do. */
  Map<String, List<Table>> tablesBySuite() {
    return tables.stream()
        .filter(table -> table.rows().stream().anyMatch(row -> row.most() >= 0.1) || table.lead())
        .collect(Collectors.groupingBy(Table::suite, LinkedHashMap::new, Collectors.toList()));
  }

  public String toJson() {
    return new GsonBuilder().disableHtmlEscaping().create().toJson(this) + "\n";
  }

  /** Three significant digits, and none below a hundredth. */
  static String figure(double value) {
    return BigDecimal.valueOf(Math.round(value * 100), 2)
        .round(new MathContext(3))
        .stripTrailingZeros()
        .toPlainString();
  }
}
