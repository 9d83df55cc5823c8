package io.tandem.bench.messaging;

import io.tandem.bench.harness.Metric;
import io.tandem.bench.messaging.Transport.Receiver;
import io.tandem.bench.messaging.Transport.Sender;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;

/**
 * Stalls: a healthy sender sends steadily, and the receiver times the longest gap in what it gets.
 */
final class Gaps {
  /** The stall is over once messages have flowed for the setup's time divided by this. */
  private static final int CALM_SHARE = 20;

  /** At first, the longest gaps are caused by compilation. */
  private static final int WARM_UP_SHARE = 20;

  private Gaps() {}

  static void sendSteadily(Sender sender, Setup setup) throws IOException {
    for (long word = 0; ; LockSupport.parkNanos(setup.pauseNanos())) {
      word += sender.send(word);
    }
  }

  /**
   * Prints "warm" when the fault may be injected, and is told by a line of input that it has been.
   * Only later gaps count, since starting the victim process occupies the cores. A gap as long as
   * the setup's time ends the measurement.
   */
  static void watch(Receiver receiver, Setup setup) throws IOException, InterruptedException {
    while (receiver.receive() == 0) {
      LockSupport.parkNanos(setup.pauseNanos());
    }
    for (long start = System.nanoTime();
        System.nanoTime() - start < setup.nanos() / WARM_UP_SHARE; ) {
      receiver.receive();
      LockSupport.parkNanos(setup.pauseNanos());
    }
    System.out.println("warm");
    while (System.in.available() == 0) {
      receiver.receive();
      LockSupport.parkNanos(setup.pauseNanos());
    }
    long enoughCalm = setup.nanos() / CALM_SHARE;
    long last = System.nanoTime();
    long longest = 0;
    for (long calm = 0;
        calm < enoughCalm && longest < setup.nanos();
        LockSupport.parkNanos(setup.pauseNanos())) {
      int count = receiver.receive();
      long now = System.nanoTime();
      longest = Math.max(longest, now - last);
      if (count > 0) {
        calm += Math.min(now - last, enoughCalm / 100);
        last = now;
      }
    }
    Metric.STALL.print((double) Math.min(longest, setup.nanos()) / 1e6);
  }
}
