package io.tandem.bench.messaging;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Sliced;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * A trial's processes, which run one slice at a time. They are all suspended together by a signal,
 * and never pause by themselves, so no backlog builds up between slices.
 *
 * @param measurers those whose figures are added up
 * @param share what each one's rate counts for
 */
record Turns(TrialProcesses processes, List<Child> measurers, double share)
    implements Sliced.Stage {
  private static final long IDLE_NANOS = 1_000_000;
  private static final long SETTLE_NANOS = 10_000_000;
  private static final long SLICE_NANOS = 40_000_000;

  /** Starts a trial's processes, and returns those that measure. */
  interface Launcher {
    List<Child> start(TrialProcesses processes) throws IOException;
  }

  /** A measuring process's work. */
  interface Work {
    Map<Metric, Double> runFor(long nanos) throws IOException, InterruptedException;
  }

  static Sliced of(Setup setup, double share, Launcher launcher) {
    return new Sliced() {
      @Override
      public Stage open() throws IOException {
        TrialProcesses processes = new TrialProcesses(setup);
        try {
          return new Turns(processes, launcher.start(processes), share);
        } catch (IOException | RuntimeException e) {
          processes.close();
          throw e;
        }
      }

      @Override
      public boolean dependsOnDistance() {
        return true;
      }
    };
  }

  /**
   * The measuring process's side: it works continuously, and reports a slice for each line of
   * input.
   */
  static void serve(Work work) throws IOException, InterruptedException {
    while (true) {
      while (System.in.available() == 0) {
        work.runFor(IDLE_NANOS);
      }
      awaitPrompt();
      work.runFor(SETTLE_NANOS);
      work.runFor(SLICE_NANOS).forEach(Metric::print);
      System.out.println("sliced");
    }
  }

  static void awaitPrompt() throws IOException {
    if (System.in.read() < 0) {
      throw new IOException("the benchmark has ended");
    }
  }

  @Override
  public void begin() throws IOException, InterruptedException {
    processes.go();
    processes.signal("STOP");
  }

  @Override
  public Map<Metric, Double> slice() throws IOException, InterruptedException {
    processes.signal("CONT");
    for (Child measurer : measurers) {
      measurer.prompt();
    }
    Map<Metric, Double> figures = new EnumMap<>(Metric.class);
    for (Child measurer : measurers) {
      measurer
          .metricsUntil("sliced")
          .forEach(
              (metric, value) ->
                  figures.merge(
                      metric, metric == Metric.RATE ? value * share : value, Double::sum));
    }
    processes.signal("STOP");
    return figures;
  }

  @Override
  public void close() {
    processes.close();
  }
}
