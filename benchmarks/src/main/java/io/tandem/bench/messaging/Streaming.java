package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;

/** Throughput: senders send as fast as they can until they are killed, and receivers count. */
final class Streaming {
  /** Short loops in methods of their own are compiled normally, and not by on-stack replacement. */
  private static final int CALLS_PER_ROUND = 64;

  private static final long REST_WHEN_FULL_NANOS = 2000;

  /** Plain, since another thread reads it only to divide by. */
  private static long sent;

  private static long received;

  private Streaming() {}

  static void send(Sender sender, int number, Setup setup) throws IOException {
    boolean reports = setup.isSliced();
    if (reports) {
      Allocations allocations = new Allocations();
      new Thread(() -> reportSlices(allocations)).start();
    }
    long first = Checker.firstWordOf(number);
    for (long word = first; ; ) {
      word = sendRound(sender, word, setup);
      if (reports) { // or it would share a cache line with a receiver in this process
        sent = word - first;
      }
    }
  }

  /** A sender reads no clock, so another thread tells what it allocated in the last slice. */
  private static void reportSlices(Allocations allocations) {
    try {
      while (true) {
        Turns.awaitPrompt();
        Metric.ALLOCATION.print(allocations.perMessage(sent));
        System.out.println("sliced");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long sendRound(Sender sender, long word, Setup setup) throws IOException {
    for (int call = 0; call < CALLS_PER_ROUND; call++) {
      int count = sender.send(word);
      word += count;
      if (count == 0) {
        rest(REST_WHEN_FULL_NANOS, setup);
      }
    }
    return word;
  }

  static void receive(Receiver receiver, Setup setup) throws IOException, InterruptedException {
    if (setup.isSliced()) {
      Allocations allocations = new Allocations();
      Turns.serve(
          nanos ->
              Map.of(
                  Metric.RATE,
                  rateOver(receiver, setup, nanos),
                  Metric.ALLOCATION,
                  allocations.perMessage(received)));
    }
    Warmup.untilSteady(() -> rateOver(receiver, setup, setup.windowNanos())).report();
    Metric.RATE.print(rateOver(receiver, setup, setup.nanos()));
  }

  private static double rateOver(Receiver receiver, Setup setup, long nanos)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    long before = received;
    long elapsed;
    do {
      received += receiveRound(receiver, setup);
      elapsed = System.nanoTime() - start;
    } while (elapsed < nanos);
    return (double) (received - before) / (double) elapsed * 1e3;
  }

  private static int receiveRound(Receiver receiver, Setup setup)
      throws IOException, InterruptedException {
    int total = 0;
    for (int call = 0; call < CALLS_PER_ROUND; call++) {
      int count = receiver.receive();
      total += count;
      if (count == 0
          || (count < Link.RECEIVE_LIMIT
              && setup.carrier().drainsBatches()
              && !setup.isCrowded())) {
        rest(setup.pauseNanos(), setup);
      }
    }
    return total;
  }

  @SuppressWarnings("ThreadPriorityCheck") // with more processes than cores, yielding is fastest
  private static void rest(long nanos, Setup setup) {
    if (setup.isCrowded()) {
      Thread.yield();
    } else {
      spin(nanos);
    }
  }

  static void spin(long nanos) {
    Thread.onSpinWait();
    for (long start = nanos > 0 ? System.nanoTime() : 0;
        nanos > 0 && System.nanoTime() - start < nanos; ) {
      Thread.onSpinWait();
    }
  }
}
