package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import org.HdrHistogram.Histogram;

/** Latency: one message at a time, there and back. */
final class RoundTrips {
  private RoundTrips() {}

  static void ping(Sender requests, Receiver replies, Setup setup)
      throws IOException, InterruptedException {
    Histogram times = new Histogram(60_000_000_000L, 3);
    long word = 0;
    // It warms up with no pauses, or the code would not be compiled in time.
    for (long pause : new long[] {0, setup.pauseNanos()}) {
      times.reset();
      long end = System.nanoTime() + setup.nanos();
      while (roundTrip(requests, replies, word++, times) < end) {
        Streaming.spin(pause);
      }
    }
    Metric.P50.print((double) times.getValueAtPercentile(50));
    Metric.P99.print((double) times.getValueAtPercentile(99));
  }

  private static long roundTrip(Sender requests, Receiver replies, long word, Histogram times)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    sendOne(requests, word);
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
