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
import static io.tandem.bench.messaging.Carrier.RING_BATCHES;
import static io.tandem.bench.messaging.Carrier.SOCKET;
import static io.tandem.bench.messaging.Carrier.TOPIC;
import static io.tandem.bench.messaging.Carrier.TOPIC_BATCHES;
import static io.tandem.bench.messaging.Carrier.TOPIC_BESIDE_IDLE;
import static io.tandem.bench.messaging.Carrier.TOPIC_KEYS;
import static io.tandem.bench.messaging.Setup.Manner.BROADCAST;
import static io.tandem.bench.messaging.Setup.Manner.COPYING;
import static io.tandem.bench.messaging.Setup.Manner.IN_PLACE;
import static io.tandem.bench.messaging.Setup.Manner.SLEEPING;
import static io.tandem.bench.messaging.Setup.Manner.THREE_HANDLERS;
import static io.tandem.bench.messaging.Trials.roundTrips;
import static io.tandem.bench.messaging.Trials.streams;

import io.tandem.bench.harness.Effort;
import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Suite;
import io.tandem.bench.harness.Target;
import io.tandem.bench.harness.Trial;
import io.tandem.bench.harness.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Throughput and round trips, between processes unless the name says otherwise. */
public final class MessagingSuite implements Suite {
  private static final int SMALL = 32;

  /** Longer than Tandem spins, so that the other side really is asleep. */
  private static final long ASLEEP_NANOS = 200_000;

  private static final String NO_PAUSE = "32 bytes, 1 to 1, with a receiver that never pauses";
  private static final String COPIED = "32 bytes, 1 to 1, sent from an array";
  private static final String HANDLERS = "32 bytes, 1 to 1, with three classes of handler";
  private static final String TWO_GROUPS = "32 bytes, to two groups";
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
    List.of(SMALL, 256, 4096).forEach(length -> addWorkloadsOf(length, all));
    all.add(
        new Workload(
            NO_PAUSE,
            FULL,
            Trials.unpaused(SMALL, TOPIC, RING, FIFO, ONE_TO_ONE, MANY_TO_ONE, AERON)));
    all.add(
        new Workload(
            COPIED,
            QUICK,
            streams(SMALL, 1, 1, COPYING, TOPIC, RING, ONE_TO_ONE, MANY_TO_ONE, AERON)));
    all.add(
        new Workload(
            HANDLERS,
            SMOKE,
            streams(SMALL, 1, 1, THREE_HANDLERS, TOPIC, RING, ONE_TO_ONE, MANY_TO_ONE, AERON)));
    all.add(new Workload(TWO_GROUPS, SMOKE, streams(SMALL, 1, 2, BROADCAST, TOPIC, AERON)));
    all.add(
        new Workload(
            "32 bytes, one way, at a million a second",
            SMOKE,
            Trials.atFixedRate(SMALL, 1000, TOPIC, RING, ONE_TO_ONE, MANY_TO_ONE, AERON)));
    all.add(
        new Workload(
            woken(SMALL),
            QUICK,
            roundTrips(SMALL, SLEEPING, ASLEEP_NANOS, TOPIC, RING, FIFO, SOCKET)));
    all.add(
        new Workload(
            "No payload, round trip, spinning", SMOKE, roundTrips(8, IN_PLACE, 0, CACHE_LINE)));
    all.add(
        new Workload(
            THREADS,
            SMOKE,
            Trials.betweenThreads(
                SMALL, TOPIC, RING, FIFO_POLLS, LINKED_DEQUE, JCTOOLS, DISRUPTOR)));
    all.add(new Workload(SHALLOW, SMOKE, Trials.backlogs(100_000, TOPIC, RING, FIFO)));
    all.add(new Workload(DEEP, FULL, Trials.backlogs(1_000_000, TOPIC, RING, FIFO)));
    return all;
  }

  private static void addWorkloadsOf(int length, List<Workload> all) {
    Effort from = length == SMALL ? SMOKE : FULL;
    List<Trial> oneToOne =
        new ArrayList<>(
            streams(length, 1, 1, IN_PLACE, TOPIC, RING, ONE_TO_ONE, MANY_TO_ONE, AERON));
    if (length == SMALL) {
      oneToOne.addAll(
          streams(
              length, 1, 1, IN_PLACE, TOPIC_BATCHES, RING_BATCHES, TOPIC_BESIDE_IDLE, TOPIC_KEYS));
      oneToOne.addAll(List.of(Trials.inC(TOPIC), Trials.inC(RING), Trials.limit()));
    }
    oneToOne.addAll(streams(length, 1, 1, IN_PLACE, FIFO, FIFO_BATCHES, CHRONICLE, SOCKET));
    all.add(new Workload(streamName(length, 1, 1), from, oneToOne));
    all.add(
        new Workload(
            streamName(length, 3, 1),
            FULL,
            streams(length, 3, 1, IN_PLACE, TOPIC, FIFO, MANY_TO_ONE, AERON, CHRONICLE, SOCKET)));
    // No competitor lets receivers in several processes share the messages.
    all.add(
        new Workload(streamName(length, 2, 2), from, streams(length, 2, 2, IN_PLACE, TOPIC, FIFO)));
    all.add(
        new Workload(
            spinning(length),
            from,
            roundTrips(
                length,
                IN_PLACE,
                0,
                TOPIC,
                RING,
                FIFO,
                ONE_TO_ONE,
                MANY_TO_ONE,
                AERON,
                CHRONICLE)));
    all.add(
        new Workload(
            sleeping(length), from, roundTrips(length, SLEEPING, 0, TOPIC, RING, FIFO, SOCKET)));
  }

  private static Target versus(
      String workload, Metric metric, Carrier ours, double bound, Carrier... others) {
    return Target.versusBest(
        workload, metric, ours.label, bound, Stream.of(others).map(other -> other.label).toList());
  }

  private static Target versusAll(String workload, Metric metric, Carrier ours, double bound) {
    return versus(workload, metric, ours, bound, ONE_TO_ONE, MANY_TO_ONE, AERON);
  }

  @Override
  public List<Target> targets() {
    String stream = streamName(SMALL, 1, 1);
    List<Target> all = new ArrayList<>();
    for (Carrier ours : List.of(TOPIC, RING)) {
      Carrier batches = ours == TOPIC ? TOPIC_BATCHES : RING_BATCHES;
      all.add(versusAll(stream, RATE, ours, 2));
      all.add(versusAll(stream, RATE, batches, 2.5));
      all.add(versusAll(HANDLERS, RATE, ours, 1.5));
      all.add(versusAll(NO_PAUSE, RATE, ours, 2));
      all.add(versusAll(streamName(256, 1, 1), RATE, ours, 1.1));
      all.add(versusAll(streamName(4096, 1, 1), RATE, ours, 1));
      all.add(versusAll(COPIED, RATE, ours, 1));
      all.add(versusAll(spinning(SMALL), P50, ours, 1.15));
      all.add(versusAll(spinning(SMALL), P99, ours, 1.1));
      all.add(Target.noAllocation(stream, batches.label));
      for (String workload : List.of(stream, NO_PAUSE, COPIED, HANDLERS)) {
        all.add(Target.noAllocation(workload, ours.label));
      }
    }
    all.add(versus(streamName(SMALL, 3, 1), RATE, TOPIC, 2, MANY_TO_ONE, AERON));
    all.add(versus(TWO_GROUPS, RATE, TOPIC, 1.5, AERON));
    all.add(Target.noAllocation(streamName(SMALL, 3, 1), TOPIC.label));
    all.add(Target.noAllocation(TWO_GROUPS, TOPIC.label));
    all.add(versusAll(stream, RATE, TOPIC_KEYS, 1));
    all.add(Target.noAllocation(stream, TOPIC_KEYS.label));
    all.add(versus(stream, RATE, TOPIC_BESIDE_IDLE, 0.8, TOPIC));
    all.add(versus(stream, RATE, FIFO, 1, MANY_TO_ONE));
    all.add(versus(stream, RATE, FIFO, 1.25, AERON));
    all.add(versus(stream, RATE, FIFO_BATCHES, 3, MANY_TO_ONE));
    all.add(versus(THREADS, RATE, FIFO_POLLS, 1, LINKED_DEQUE));
    all.add(versus(spinning(SMALL), P50, FIFO, 1, AERON));
    all.add(versus(spinning(SMALL), P99, FIFO, 1, AERON));
    for (Carrier ours : List.of(TOPIC, RING, FIFO)) {
      all.add(Target.noSlower(sleeping(SMALL), P50, ours.label, SOCKET.label));
      all.add(Target.noSlower(woken(SMALL), P50, ours.label, SOCKET.label));
      all.add(Target.noAllocation(SHALLOW, ours.label));
      all.add(Target.steadyWithDepth(SHALLOW, DEEP, ours.label));
    }
    return all;
  }
}
