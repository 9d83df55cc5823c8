package io.tandem.bench.messaging;

import static io.tandem.bench.harness.Effort.FULL;
import static io.tandem.bench.harness.Effort.QUICK;
import static io.tandem.bench.harness.Effort.SMOKE;
import static io.tandem.bench.harness.Metric.P50;
import static io.tandem.bench.harness.Metric.P99;
import static io.tandem.bench.harness.Metric.RATE;
import static io.tandem.bench.messaging.Carrier.AERON;
import static io.tandem.bench.messaging.Carrier.CACHE_LINE;
import static io.tandem.bench.messaging.Carrier.CHRONICLE;
import static io.tandem.bench.messaging.Carrier.DISRUPTOR;
import static io.tandem.bench.messaging.Carrier.FIFO;
import static io.tandem.bench.messaging.Carrier.FIFO_BATCHES;
import static io.tandem.bench.messaging.Carrier.FIFO_POLLS;
import static io.tandem.bench.messaging.Carrier.JCTOOLS;
import static io.tandem.bench.messaging.Carrier.LINKED_DEQUE;
import static io.tandem.bench.messaging.Carrier.MANY_TO_ONE;
import static io.tandem.bench.messaging.Carrier.ONE_TO_ONE;
import static io.tandem.bench.messaging.Carrier.RING;
import static io.tandem.bench.messaging.Carrier.SOCKET;
import static java.util.Collections.nCopies;

import io.tandem.bench.harness.Child;
import io.tandem.bench.harness.Jmh;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import io.tandem.bench.messaging.Worker.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** Throughput and round trips, between processes unless the name says otherwise. */
public final class MessagingSuite implements Suite {
  private static final long MILLIS = 500;
  private static final int SMALL = 32;

  /**
   * A receiver that has caught up leaves the sender's cache lines alone for this long. Of 0, 8 and
   * 30 microseconds, it is what suits the competitors best.
   */
  private static final long CAUGHT_UP_NANOS = 30_000;

  /** Longer than Tandem spins, so that the other side really is asleep. */
  private static final long ASLEEP_NANOS = 200_000;

  private static final String THREADS = "32 bytes, between two threads";
  private static final String SHALLOW = "One thread, 100,000 messages waiting";
  private static final String DEEP = "One thread, a million messages waiting";

  @Override
  public String name() {
    return "messaging";
  }

  private static String streamName(int length, int senders, int receivers) {
    return length + " bytes, " + senders + " to " + receivers;
  }

  private static String spinning(int length) {
    return length + " bytes, round trip, spinning";
  }

  private static String sleeping(int length) {
    return length + " bytes, round trip, blocking calls";
  }

  private static String woken(int length) {
    return length + " bytes, round trip to a sleeping process";
  }

  @Override
  public List<Workload> workloads() {
    List<Workload> all = new ArrayList<>();
    for (int length : List.of(SMALL, 256, 4096)) {
      boolean isMain = length == SMALL;
      all.add(
          new Workload(
              streamName(length, 1, 1),
              isMain ? SMOKE : FULL,
              streams(
                  length,
                  1,
                  1,
                  FIFO,
                  FIFO_BATCHES,
                  RING,
                  ONE_TO_ONE,
                  MANY_TO_ONE,
                  AERON,
                  CHRONICLE,
                  SOCKET)));
      all.add(
          new Workload(
              streamName(length, 3, 1),
              FULL,
              streams(length, 3, 1, FIFO, MANY_TO_ONE, AERON, CHRONICLE, SOCKET)));
      // No competitor lets receivers in several processes share the messages.
      all.add(
          new Workload(
              streamName(length, 2, 2), isMain ? SMOKE : FULL, streams(length, 2, 2, FIFO)));
      all.add(
          new Workload(
              spinning(length),
              isMain ? SMOKE : FULL,
              roundTrips(length, false, 0, FIFO, RING, ONE_TO_ONE, MANY_TO_ONE, AERON, CHRONICLE)));
      all.add(
          new Workload(
              sleeping(length),
              isMain ? SMOKE : FULL,
              roundTrips(length, true, 0, FIFO, RING, SOCKET)));
    }
    all.add(
        new Workload(
            streamName(SMALL, 1, 1) + ", with a receiver that never pauses",
            FULL,
            forEach(
                carrier -> stream(carrier, SMALL, 1, 1, 0),
                FIFO,
                RING,
                ONE_TO_ONE,
                MANY_TO_ONE,
                AERON)));
    all.add(
        new Workload(
            woken(SMALL), QUICK, roundTrips(SMALL, true, ASLEEP_NANOS, FIFO, RING, SOCKET)));
    all.add(
        new Workload(
            "No payload, round trip, spinning", SMOKE, roundTrips(8, false, 0, CACHE_LINE)));
    all.add(
        new Workload(
            THREADS,
            SMOKE,
            forEach(
                MessagingSuite::betweenThreads,
                FIFO_POLLS,
                RING,
                LINKED_DEQUE,
                JCTOOLS,
                DISRUPTOR)));
    all.add(new Workload(SHALLOW, SMOKE, backlogs(100_000)));
    all.add(new Workload(DEEP, FULL, backlogs(1_000_000)));
    return all;
  }

  private static List<Trial> forEach(Function<Carrier, Trial.Run> run, Carrier... carriers) {
    return Stream.of(carriers)
        .map(each -> new Trial(each.label, each.isOurs, run.apply(each)))
        .toList();
  }

  private static List<Trial> streams(int length, int senders, int receivers, Carrier... carriers) {
    return forEach(
        carrier -> stream(carrier, length, senders, receivers, CAUGHT_UP_NANOS), carriers);
  }

  private static Trial.Run stream(
      Carrier carrier, int length, int senders, int receivers, long pause) {
    return effort ->
        stream(new Setup(carrier, length, senders, receivers, false, pause, effort.millis(MILLIS)));
  }

  private static Map<Metric, Double> stream(Setup setup) throws Exception {
    try (Cast cast = new Cast(setup)) {
      List<Child> receivers = cast.startReady(nCopies(setup.receivers(), Role.RECEIVER));
      cast.startReady(nCopies(setup.senders(), Role.SENDER));
      cast.go();
      double rate = 0;
      for (Child receiver : receivers) {
        rate += receiver.metrics().getOrDefault(RATE, Double.NaN);
      }
      return Map.of(RATE, rate);
    }
  }

  private static Trial.Run betweenThreads(Carrier carrier) {
    return effort ->
        firstOf(
            new Setup(carrier, SMALL, 1, 1, false, CAUGHT_UP_NANOS, effort.millis(MILLIS)),
            Role.BOTH_AS_THREADS);
  }

  private static List<Trial> roundTrips(
      int length, boolean sleeps, long pause, Carrier... carriers) {
    return forEach(
        carrier ->
            effort ->
                firstOf(
                    new Setup(carrier, length, 1, 1, sleeps, pause, effort.millis(MILLIS)),
                    Role.PING,
                    Role.PONG),
        carriers);
  }

  /** Plays the roles, and returns what the first of them measured. */
  private static Map<Metric, Double> firstOf(Setup setup, Role... roles) throws Exception {
    try (Cast cast = new Cast(setup)) {
      Child first = cast.startReady(List.of(roles)).get(0);
      cast.go();
      return first.metrics();
    }
  }

  private static List<Trial> backlogs(int depth) {
    return forEach(
        carrier ->
            effort ->
                new Jmh(BacklogBenchmark.class, "sendAndDrain", 1)
                    .with("ring", carrier == RING)
                    .with("depth", depth)
                    .measure(RATE, effort.millis(150)),
        FIFO,
        RING);
  }

  @Override
  public List<Target> targets() {
    String stream = streamName(SMALL, 1, 1);
    List<Target> all = new ArrayList<>();
    all.add(Target.faster(stream, FIFO.label, 1, MANY_TO_ONE.label));
    all.add(Target.faster(stream, FIFO.label, 1.25, AERON.label));
    all.add(Target.faster(stream, FIFO_BATCHES.label, 3, MANY_TO_ONE.label));
    all.add(Target.faster(THREADS, FIFO_POLLS.label, 1, LINKED_DEQUE.label));
    all.add(Target.faster(stream, RING.label, 2, ONE_TO_ONE.label));
    for (Metric percentile : List.of(P50, P99)) {
      all.add(Target.noSlower(spinning(SMALL), percentile, RING.label, ONE_TO_ONE.label));
      all.add(Target.noSlower(spinning(SMALL), percentile, FIFO.label, AERON.label));
    }
    for (Carrier ours : List.of(FIFO, RING)) {
      all.add(Target.noSlower(sleeping(SMALL), P50, ours.label, SOCKET.label));
      all.add(Target.noSlower(woken(SMALL), P50, ours.label, SOCKET.label));
      all.add(Target.noAllocation(SHALLOW, ours.label));
      all.add(Target.steadyWithDepth(SHALLOW, DEEP, ours.label));
    }
    return all;
  }
}
