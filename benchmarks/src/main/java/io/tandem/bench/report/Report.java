package io.tandem.bench.report;

import com.google.gson.GsonBuilder;
import io.tandem.atomic.Cpu;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Results;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.DoubleStream;

/** A run's figures, arranged for reading. */
public record Report(String machine, String effort, List<Verdict> targets, List<Table> tables) {
  /** A target and what was measured. */
  public record Verdict(String target, String bound, double measured, boolean met) {}

  /** One metric of one workload. */
  public record Table(String suite, String workload, Metric metric, String unit, List<Row> rows) {
    /** How many times better than the best competitor a row is, or "" if that makes no sense. */
    String ratioOf(Row row) {
      DoubleStream competitors =
          rows.stream().filter(other -> !other.ours()).mapToDouble(Row::median);
      double best =
          (metric.moreIsBetter ? competitors.max() : competitors.min()).orElse(Double.NaN);
      double ratio = metric.moreIsBetter ? row.median() / best : best / row.median();
      return row.ours() && metric != Metric.ALLOCATION && Double.isFinite(ratio)
          ? figure(ratio) + "x"
          : "";
    }
  }

  /** A contender's forks, in ascending order. */
  public record Row(String contender, boolean ours, double median, List<Double> forks) {
    double least() {
      return forks.get(0);
    }

    double most() {
      return forks.get(forks.size() - 1);
    }
  }

  public static Report of(List<Suite> suites, Effort effort, Results results) throws IOException {
    List<Verdict> verdicts = new ArrayList<>();
    List<Table> tables = new ArrayList<>();
    for (Suite suite : suites) {
      for (Target target : suite.targets()) {
        double measured = target.figure().applyAsDouble(results);
        if (Double.isFinite(measured)) {
          String bound = (target.isMinimum() ? "at least " : "at most ") + figure(target.bound());
          verdicts.add(
              new Verdict(target.description(), bound, measured, target.isMetBy(measured)));
        }
      }
      for (Workload workload : suite.workloads()) {
        for (Metric metric : Metric.values()) {
          tables.add(
              new Table(
                  suite.name(),
                  workload.name(),
                  metric,
                  metric.unit,
                  rowsOf(workload, metric, results)));
        }
      }
    }
    tables.removeIf(table -> table.rows().isEmpty());
    return new Report(describeMachine(), effort.name().toLowerCase(Locale.ROOT), verdicts, tables);
  }

  private static List<Row> rowsOf(Workload workload, Metric metric, Results results) {
    List<Row> rows = new ArrayList<>();
    for (Trial trial : workload.trials()) {
      List<Double> forks = results.forks(workload.name(), trial.contender(), metric);
      if (!forks.isEmpty()) {
        rows.add(
            new Row(
                trial.contender(),
                trial.isOurs(),
                results.median(workload.name(), trial.contender(), metric),
                forks));
      }
    }
    return rows;
  }

  private static Optional<String> cpuInfo(String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
        .filter(line -> line.startsWith(field))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst();
  }

  private static String describeMachine() throws IOException {
    String model =
        cpuInfo("model name").orElse(Cpu.name())
            + cpuInfo("cpu family").map(family -> " of family " + family).orElse("");
    return "%s, %d cores, Linux %s, JDK %s"
        .formatted(
            model,
            Runtime.getRuntime().availableProcessors(),
            System.getProperty("os.version").replaceAll("-.*", ""),
            System.getProperty("java.version"));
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
