package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import org.HdrHistogram.Histogram;

/**
 * One-way latency at a fixed rate. A message's first word is the time at which it was due, not that
 * at which it was sent, so a stall counts against every message that it delays: there is no
 * coordinated omission. Processes share the clock of System.nanoTime on Linux.
 */
final class FixedRate extends Checker {
  private final Histogram delays = new Histogram(60_000_000_000L, 3);

  FixedRate(int length) {
    super(length, false);
  }

  @Override
  void check(long first, long sum) {
    super.check(first, sum);
    delays.recordValue(System.nanoTime() - first);
  }

  static void send(Sender sender, Setup setup) throws IOException {
    for (long due = System.nanoTime(); ; due += setup.pauseNanos()) {
      sendWhenDue(sender, due);
    }
  }

  private static void sendWhenDue(Sender sender, long due) throws IOException {
    while (System.nanoTime() < due || sender.send(due) == 0) {
      Thread.onSpinWait();
    }
  }

  void receive(Receiver receiver, Setup setup) throws IOException, InterruptedException {
    // The sender keeps its schedule while it is compiled, so the median falls until it catches up.
    Warmup.untilSteady(() -> medianOver(receiver, setup.windowNanos())).report();
    Metric.P50.print(medianOver(receiver, setup.nanos()));
    Metric.P99.print((double) delays.getValueAtPercentile(99));
    Metric.P999.print((double) delays.getValueAtPercentile(99.9));
  }

  private double medianOver(Receiver receiver, long nanos)
      throws IOException, InterruptedException {
    delays.reset();
    for (long end = System.nanoTime() + nanos; System.nanoTime() < end; ) {
      receiveSome(receiver);
    }
    return (double) delays.getValueAtPercentile(50);
  }

  private static void receiveSome(Receiver receiver) throws IOException, InterruptedException {
    for (int call = 0; call < 64; call++) {
      if (receiver.receive() == 0) {
        Thread.onSpinWait();
      }
    }
  }
}
