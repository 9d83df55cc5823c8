package io.tandem.bench;

import io.tandem.bench.atomics.AtomicsSuite;
import io.tandem.bench.collections.CollectionsSuite;
import io.tandem.bench.deque.DequeSuite;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Results;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Tournament;
import io.tandem.bench.messaging.MessagingSuite;
import io.tandem.bench.messaging.StallSuite;
import io.tandem.bench.realtime.RealtimeSuite;
import io.tandem.bench.report.Chart;
import io.tandem.bench.report.HtmlReport;
import io.tandem.bench.report.Machine;
import io.tandem.bench.report.MarkdownReport;
import io.tandem.bench.report.Report;
import io.tandem.bench.report.TextReport;
import io.tandem.bench.waiting.WaitingSuite;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The entry point. */
@Command(
    name = "tandem bench",
    description = "Measure Tandem beside its competitors. Nothing else should be running.")
public final class Bench implements Callable<Integer> {
  private static final List<Suite> SUITES =
      List.of(
          new AtomicsSuite(),
          new DequeSuite(),
          new MessagingSuite(),
          new WaitingSuite(),
          new StallSuite(),
          new CollectionsSuite(),
          new RealtimeSuite());

  @Parameters(
      paramLabel = "SUITE",
      description =
          "atomics, deque, messaging, waiting, stall, collections or realtime; all by default.")
  private List<String> names = List.of();

  @Option(names = "--quick", description = "Only the main rows, in two forks each.")
  private boolean quick;

  @Option(names = "--smoke", description = "Each kind of trial for a moment, to see that it runs.")
  private boolean smoke;

  @Option(
      names = "--only",
      paramLabel = "REGEX",
      description = "Only trials whose 'workload: contender' has a match.")
  private Pattern only = Pattern.compile("");

  @Option(
      names = "--output",
      paramLabel = "FOLDER",
      description =
          "For report.html, results.md, results.json and charts/; ${DEFAULT-VALUE} by default.")
  private Path output = Path.of("bench-results");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  public static void main(String[] args) {
    CommandLine command =
        new CommandLine(new Bench())
            .setExecutionExceptionHandler(
                (failure, line, parsed) -> {
                  line.getErr().println("tandem: " + failure.getMessage());
                  return failure instanceof IllegalArgumentException ? 2 : 1;
                });
    System.exit(command.execute(args));
  }

  @Override
  public Integer call() throws Exception {
    List<Suite> suites =
        names.isEmpty() ? SUITES : names.stream().distinct().map(Bench::suiteNamed).toList();
    Effort effort = smoke ? Effort.SMOKE : quick ? Effort.QUICK : Effort.FULL;
    Files.createDirectories(output);
    Tournament tournament = new Tournament(suites, effort, only);
    Results results = tournament.run();

    Report report = Report.of(Machine.ofThisHost(), suites, effort, results);
    System.out.print(TextReport.render(report));
    Files.writeString(output.resolve("results.json"), report.toJson());
    Files.writeString(output.resolve("report.html"), HtmlReport.render(report));
    Files.writeString(output.resolve("results.md"), MarkdownReport.render(report));
    Path charts = Files.createDirectories(output.resolve("charts"));
    for (Map.Entry<String, String> chart : Chart.filesOf(report).entrySet()) {
      Files.writeString(charts.resolve(chart.getKey()), chart.getValue());
    }
    System.err.println("Wrote report.html, results.md, results.json and charts/ in " + output);
    return tournament.hadFailures() ? 1 : 0;
  }

  static Suite suiteNamed(String name) {
    return SUITES.stream()
        .filter(suite -> suite.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "there is no suite \""
                        + name
                        + "\", only "
                        + SUITES.stream().map(Suite::name).toList()));
  }
}
