package io.tandem.bench.report;

import static io.tandem.bench.harness.Effort.FULL;
import static io.tandem.bench.harness.Effort.QUICK;
import static io.tandem.bench.harness.Metric.P50;
import static io.tandem.bench.harness.Metric.P99;
import static io.tandem.bench.harness.Metric.RATE;
import static io.tandem.bench.harness.Metric.UNSETTLED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Results;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReportTest {
  private static final Machine MACHINE =
      new Machine(new Machine.Processor("Chip", "Maker", "77", "88"), 2, "6.1", "17.0.99");

  private static final List<Trial> TRIALS =
      List.of(
          trial("Ring", true),
          trial("Fifo", true),
          trial("the limit", true).aside(QUICK),
          trial("Aeron IPC", false),
          trial("Unix socket", false));

  private record Sample(String name, List<Workload> workloads, List<Target> targets)
      implements Suite {}

  private final Results results = new Results();

  private static Trial trial(String contender, boolean isOurs) {
    return new Trial(contender, isOurs, effort -> Map.of());
  }

  /** The figures are in the order of the trials. */
  private void measured(String workload, Metric metric, double... figures) {
    for (int i = 0; i < figures.length; i++) {
      results.add(workload, TRIALS.get(i).contender(), metric, figures[i]);
    }
  }

  private Report report() {
    Suite suite =
        new Sample(
            "s",
            List.of(new Workload("main", QUICK, TRIALS), new Workload("side", FULL, TRIALS)),
            List.of(Target.faster("main", "Ring", 3, "Aeron IPC")));
    return Report.of(MACHINE, List.of(suite), FULL, results);
  }

  private Summary summary() {
    return new Summary(report().tables());
  }

  @Test
  void ourBestIsComparedWithTheirBestAndBaselinesAreLeftOut() {
    measured("main", RATE, 80, 10, 400, 40, 1);
    assertEquals(
        List.of(List.of("s: main", "Tandem by 2x", "Ring: 80", "Aeron IPC: 40", RATE.unit)),
        summary().fastest().rows());
  }

  @Test
  void aClassThatLosesIsListedThoughAnotherWins() {
    measured("main", RATE, 80, 10, 1, 40, 1);
    assertEquals(
        List.of(List.of("s: main", "Fifo by 4x", "Aeron IPC", RATE.unit)),
        summary().losses().rows());
  }

  @Test
  void aLongerTimeLoses() {
    measured("main", P50, 300, 600, 1, 200, 9000);
    assertEquals("competitor by 1.5x", summary().jobs().get(0).outcome());
  }

  @Test
  void aSmallLeadIsATieEitherWay() {
    measured("main", RATE, 105, 95, 1, 100, 1);
    assertEquals("a tie", summary().jobs().get(0).outcome());
    assertEquals(List.of(), summary().losses().rows());
  }

  @Test
  void lossesIncludeSideJobsAndTails() {
    measured("main", P50, 1, 1, 1, 2, 2);
    measured("main", P99, 30, 40, 1, 10, 20);
    measured("side", RATE, 1, 2, 1, 2, 1);
    assertEquals(1, summary().jobs().size());
    assertEquals(
        List.of("Fifo by 4x; Ring by 3x", "Ring by 2x"),
        summary().losses().rows().stream().map(row -> row.get(1)).toList());
  }

  @Test
  void aJobWithNoCompetitorHasNoWinner() {
    measured("main", RATE, 80, 10);
    assertEquals(List.of(), summary().jobs());
    assertFalse(HtmlReport.render(report()).contains("What is fastest"));
  }

  @Test
  void everyFormatNamesTheMachineAndMarksWhatNeverSettled() {
    measured("main", RATE, 80, 10, 400, 40, 1);
    measured("main", UNSETTLED, 1);
    Report report = report();
    List<String> outputs = new ArrayList<>(Chart.filesOf(report).values());
    assertEquals(2, outputs.size());
    outputs.addAll(
        List.of(
            TextReport.render(report), HtmlReport.render(report), MarkdownReport.render(report)));
    for (String output : outputs) {
      assertTrue(
          output.contains("Maker, family 77, model 88") && output.contains("17.0.99"), output);
      assertTrue(output.contains("80?") || output.contains("2x?"), output);
    }
    assertTrue(report.toJson().contains("\"family\":\"77\",\"model\":\"88\""));
    assertTrue(report.toJson().contains("\"settled\":false"));
  }

  @Test
  void aChartExplainsItsOwnLabelsAlone() {
    measured("main", RATE, 80, 10, 400, 40);
    String chart = Chart.of(report().tables().get(0), "");
    assertTrue(chart.contains("Aeron IPC: Aeron through") && chart.contains("more is better"));
    assertFalse(chart.contains("Unix"));
  }

  @Test
  void ourTargetsComeLast() {
    measured("main", RATE, 80, 10, 400, 40, 1);
    String page = HtmlReport.render(report());
    assertTrue(page.indexOf("Our own targets") > page.lastIndexOf("</svg>"));
    assertTrue(TextReport.render(report()).endsWith("main: Ring / Aeron IPC\n"));
  }
}
