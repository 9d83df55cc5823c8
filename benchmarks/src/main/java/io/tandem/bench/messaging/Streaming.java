package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.harness.Warmup;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import java.util.Map;

/** Throughput: senders send as fast as they can until they are killed, and receivers count. */
final class Streaming {
  /** Short loops in methods of their own are compiled normally, and not by on-stack replacement. */
  private static final int CALLS_PER_ROUND = 64;

  private static final long REST_WHEN_FULL_NANOS = 2000;

  private Streaming() {}

  static void send(Sender sender, int number, Setup setup) throws IOException {
    for (long word = Checker.firstWordOf(number); ; ) {
      word = sendRound(sender, word, setup);
    }
  }

  private static long sendRound(Sender sender, long word, Setup setup) throws IOException {
    for (int call = 0; call < CALLS_PER_ROUND; call++) {
      int sent = sender.send(word);
      word += sent;
      if (sent == 0) {
        rest(REST_WHEN_FULL_NANOS, setup);
      }
    }
    return word;
  }

  static void receive(Receiver receiver, Setup setup) throws IOException, InterruptedException {
    if (setup.isSliced()) {
      Turns.serve(nanos -> Map.of(Metric.RATE, rateOver(receiver, setup, nanos)));
    }
    Warmup.untilSteady(() -> rateOver(receiver, setup, setup.windowNanos())).report();
    Metric.RATE.print(rateOver(receiver, setup, setup.nanos()));
  }

  private static double rateOver(Receiver receiver, Setup setup, long nanos)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    long received = 0;
    long elapsed;
    do {
      received += receiveRound(receiver, setup);
      elapsed = System.nanoTime() - start;
    } while (elapsed < nanos);
    return (double) received / (double) elapsed * 1e3;
  }

  private static int receiveRound(Receiver receiver, Setup setup)
      throws IOException, InterruptedException {
    int received = 0;
    for (int call = 0; call < CALLS_PER_ROUND; call++) {
      int count = receiver.receive();
      received += count;
      if (count == 0
          || (count < Link.RECEIVE_LIMIT
              && setup.carrier().drainsBatches()
              && !setup.isCrowded())) {
        rest(setup.pauseNanos(), setup);
      }
    }
    return received;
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
