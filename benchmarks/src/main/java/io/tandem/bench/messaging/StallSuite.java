package io.tandem.bench.messaging;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.bench.messaging.Worker.Role;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** How long the survivors go without a message when another sender fails in mid-message. */
public final class StallSuite implements Suite {
  private static final long SEND_EVERY_NANOS = 50_000;

  /** A stall that has not ended by then is reported as this long. */
  private static final long TIMEOUT_MILLIS = 20_000;

  @Override
  public String name() {
    return "stall";
  }

  @Override
  public List<Workload> workloads() {
    return List.of(
        new Workload("A sender is killed in mid-message", Effort.SMOKE, 1, trials("KILL")),
        new Workload("A sender is stopped in mid-message", Effort.FULL, 1, trials("STOP")));
  }

  private static List<Trial> trials(String signal) {
    return Stream.of(
            Carrier.TOPIC, Carrier.FIFO, Carrier.MANY_TO_ONE, Carrier.AERON_SHARED, Carrier.AERON)
        .map(
            carrier ->
                new Trial(carrier.label, carrier.isOurs, effort -> stall(carrier, signal, effort)))
        .toList();
  }

  private static Map<Metric, Double> stall(Carrier carrier, String signal, Effort effort)
      throws Exception {
    long timeout = effort.millis(TIMEOUT_MILLIS);
    try (TrialProcesses processes =
        new TrialProcesses(
            new Setup(carrier, 32, 2, 1, Setup.Manner.IN_PLACE, SEND_EVERY_NANOS, timeout))) {
      Child watcher = processes.startReady(List.of(Role.GAP_WATCHER)).get(0);
      processes.startReady(List.of(Role.PACED_SENDER));
      processes.go();
      watcher.await("warm");
      // A Fifo has no claim that Java could leave open, so its victim is caught in the copy, in C.
      Child victim =
          processes.start(
              carrier == Carrier.FIFO
                  ? Forks.c("stalled_sender", processes.folder.resolve(Worker.PATH))
                  : processes.commandOf(Role.STALLED_SENDER, 1));
      victim.await("stalled");
      TrialProcesses.signal(signal, List.of(victim));
      watcher.prompt();
      return watcher.metrics();
    }
  }

  @Override
  public List<Target> targets() {
    return List.of();
  }
}
