package io.tandem.bench.messaging;

import static io.tandem.bench.harness.Metric.RATE;
import static io.tandem.bench.messaging.Setup.Manner.BROADCAST;
import static io.tandem.bench.messaging.Setup.Manner.IN_PLACE;
import static java.util.Collections.nCopies;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Forks;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.messaging.Setup.Manner;
import io.tandem.bench.messaging.Worker.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/** The kinds of messaging trial: which processes each starts, and which of them measure. */
final class Trials {
  private static final String LIMIT = "C with no checks, the limit";

  private static final long MILLIS = 500;

  /**
   * A receiver that has caught up leaves the sender's cache lines alone for this long. Of 0, 8 and
   * 30 microseconds, this suits the competitors best.
   */
  private static final long CAUGHT_UP_NANOS = 30_000;

  private Trials() {}

  private static List<Trial> forEach(Carrier[] carriers, Function<Carrier, Trial.Run> run) {
    return Stream.of(carriers)
        .map(
            each -> {
              Trial trial = new Trial(each.label, each.isOurs, run.apply(each));
              return each.isVariant() ? trial.aside(Effort.SMOKE) : trial;
            })
        .toList();
  }

  /**
   * A run that is not sliced, by one measuring process. The setup is made from its milliseconds.
   */
  private static Trial.Run whole(LongFunction<Setup> setup, Turns.Launcher launcher) {
    return effort -> {
      try (TrialProcesses processes = new TrialProcesses(setup.apply(effort.millis(MILLIS)))) {
        Child measurer = launcher.start(processes).get(0);
        processes.go();
        return measurer.metrics();
      }
    };
  }

  static List<Trial> streams(
      int length, int senders, int receivers, Manner manner, Carrier... carriers) {
    return forEach(
        carriers,
        carrier ->
            stream(
                millis ->
                    new Setup(
                        carrier, length, senders, receivers, manner, CAUGHT_UP_NANOS, millis)));
  }

  static List<Trial> unpaused(int length, Carrier... carriers) {
    return forEach(
        carriers,
        carrier -> stream(millis -> new Setup(carrier, length, 1, 1, IN_PLACE, 0, millis)));
  }

  /** In a broadcast a message counts once, however many receivers get it. */
  private static Trial.Run stream(LongFunction<Setup> setupFor) {
    Setup setup = setupFor.apply(0);
    Turns.Launcher launcher =
        processes -> {
          List<Child> all =
              new ArrayList<>(processes.startReady(nCopies(setup.receivers(), Role.RECEIVER)));
          all.addAll(processes.startReady(nCopies(setup.senders(), Role.SENDER)));
          return all;
        };
    return setup.carrier().takesTurns()
        ? Turns.of(setup, setup.manner() == BROADCAST ? 1.0 / setup.receivers() : 1, launcher)
        : whole(setupFor, launcher);
  }

  /** A topic or a ring between two C programs. */
  static Trial inC(Carrier carrier) {
    String kind = carrier.name().toLowerCase(Locale.ROOT);
    Turns.Launcher launcher =
        processes -> {
          Path file = processes.folder.resolve(Worker.PATH);
          Child receiver = processes.start(Forks.c("stream", "receive", kind, file));
          receiver.await("ready");
          processes.start(Forks.c("stream", "send", kind, file)).await("ready");
          return List.of(receiver);
        };
    Setup unused = new Setup(carrier, 0, 1, 1, IN_PLACE, 0, 0);
    return new Trial(carrier.label + ", C to C", true, Turns.of(unused, 1, launcher))
        .aside(Effort.SMOKE);
  }

  /** The upper bound, in C. It is marked as ours so that it is not ranked as a competitor. */
  static Trial limit() {
    Setup unused = new Setup(Carrier.RING, 0, 1, 1, IN_PLACE, 0, 0);
    return new Trial(
            LIMIT,
            true,
            Turns.of(
                unused,
                1,
                processes -> {
                  Child program = processes.start(Forks.c("stream_limit"));
                  program.await("ready");
                  return List.of(program);
                }))
        .aside(Effort.SMOKE);
  }

  static List<Trial> betweenThreads(int length, Carrier... carriers) {
    return forEach(
        carriers,
        carrier ->
            whole(
                millis -> new Setup(carrier, length, 1, 1, IN_PLACE, CAUGHT_UP_NANOS, millis),
                processes -> processes.startReady(List.of(Role.BOTH_AS_THREADS))));
  }

  static List<Trial> roundTrips(int length, Manner manner, long pause, Carrier... carriers) {
    Turns.Launcher launcher =
        processes -> processes.startReady(List.of(Role.PING, Role.PONG)).subList(0, 1);
    return forEach(
        carriers,
        carrier -> {
          LongFunction<Setup> setup =
              millis -> new Setup(carrier, length, 1, 1, manner, pause, millis);
          return pause == 0 && carrier.takesTurns()
              ? Turns.of(setup.apply(0), 1, launcher)
              : whole(setup, launcher);
        });
  }

  /**
   * This is not sliced, since the time spent suspended would count as latency. It runs for longer,
   * so that each buffer has wrapped a few times, and all its code is compiled, before timing
   * starts.
   */
  static List<Trial> atFixedRate(int length, long periodNanos, Carrier... carriers) {
    return forEach(
        carriers,
        carrier ->
            whole(
                millis -> new Setup(carrier, length, 1, 1, IN_PLACE, periodNanos, 3 * millis),
                processes -> {
                  List<Child> receiver = processes.startReady(List.of(Role.FIXED_RATE_RECEIVER));
                  processes.startReady(List.of(Role.FIXED_RATE_SENDER));
                  return receiver;
                }));
  }

  static List<Trial> backlogs(int depth, Carrier... carriers) {
    return forEach(
        carriers,
        carrier ->
            new Jmh(BacklogBenchmark.class, "sendAndDrain", 1)
                .with("kind", carrier.name())
                .with("depth", depth)
                .reporting(RATE, 80));
  }
}
