package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** Latency: one message at a time, there and back. */
final class RoundTrips {
  private final Histogram times = new Histogram(60_000_000_000L, 3);
  private final Sender requests;
  private final Receiver replies;
  private long word;

  private RoundTrips(Sender requests, Receiver replies) {
    this.requests = requests;
    this.replies = replies;
  }

  static void ping(Sender requests, Receiver replies, Setup setup)
      throws IOException, InterruptedException {
    RoundTrips trips = new RoundTrips(requests, replies);
    if (setup.isSliced()) {
      Turns.serve(nanos -> trips.timeFor(nanos, 0));
    }
    if (setup.pauseNanos() > 0) {
      trips.warmUp(setup, 0); // with pauses alone, the code would not be compiled in time
    }
    trips.warmUp(setup, setup.pauseNanos()).report();
    trips.timeFor(setup.nanos(), setup.pauseNanos()).forEach(Metric::print);
  }

  private Warmup warmUp(Setup setup, long pause) throws IOException, InterruptedException {
    return Warmup.untilSteady(
        () -> {
          timeFor(setup.windowNanos(), pause);
          return (double) times.getValueAtPercentile(50);
        });
  }

  private Map<Metric, Double> timeFor(long nanos, long pause)
      throws IOException, InterruptedException {
    times.reset();
    long end = System.nanoTime() + nanos;
    while (roundTrip() < end) {
      Streaming.spin(pause);
    }
    return Map.of(
        Metric.P50, (double) times.getValueAtPercentile(50),
        Metric.P99, (double) times.getValueAtPercentile(99));
  }

  private long roundTrip() throws IOException, InterruptedException {
    long start = System.nanoTime();
    sendOne(requests, word++);
    receiveOne(replies);
    long end = System.nanoTime();
    times.recordValue(end - start);
    return end;
  }

  static void pong(Receiver requests, Sender replies) throws IOException, InterruptedException {
    for (long word = 0; ; word++) {
      echo(requests, replies, word);
    }
  }

  private static void echo(Receiver requests, Sender replies, long word)
      throws IOException, InterruptedException {
    receiveOne(requests);
    sendOne(replies, word);
  }

  private static void sendOne(Sender sender, long word) throws IOException {
    while (sender.send(word) == 0) {
      Thread.onSpinWait();
    }
  }

  private static void receiveOne(Receiver receiver) throws IOException, InterruptedException {
    while (receiver.receive() == 0) {
      Thread.onSpinWait();
    }
  }
}
