package io.tandem.internal.waiting;

import io.tandem.internal.threads.Interrupts;
import java.time.Duration;

/** The start of every call that may wait. */
public final class Timeouts {
  /** 292 years. */
  public static final Duration FOREVER = Duration.ofNanos(Long.MAX_VALUE);

  private Timeouts() {}

  /** Returns the timeout in nanoseconds. As in the JDK's queues, an interrupt comes first. */
  public static long begin(Duration timeout) throws InterruptedException {
    long nanos =
        timeout.compareTo(FOREVER) >= 0
            ? Long.MAX_VALUE
            : timeout.isNegative() ? 0 : timeout.toNanos();
    Interrupts.check();
    return nanos;
  }
}
