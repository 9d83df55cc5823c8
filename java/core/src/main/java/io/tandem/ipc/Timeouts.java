package io.tandem.ipc;

import java.time.Duration;

/** The start of every call that may wait. */
final class Timeouts {
  /** 292 years. */
  static final Duration FOREVER = Duration.ofNanos(Long.MAX_VALUE);

  private Timeouts() {}

  /** Returns the timeout in nanoseconds. As in the JDK's queues, an interrupt comes first. */
  static long begin(Duration timeout) throws InterruptedException {
    long nanos =
        timeout.compareTo(FOREVER) >= 0
            ? Long.MAX_VALUE
            : timeout.isNegative() ? 0 : timeout.toNanos();
    throwIfInterrupted();
    return nanos;
  }

  static void throwIfInterrupted() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
