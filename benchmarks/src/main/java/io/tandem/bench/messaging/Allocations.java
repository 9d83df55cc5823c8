package io.tandem.bench.messaging;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Measures what the thread that made it allocates. Any one thread may take the readings. */
final class Allocations {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  @SuppressWarnings("deprecation") // threadId is not in Java 17
  private final long thread = Thread.currentThread().getId();

  private long lastBytes;
  private long lastMessages;

  /**
   * Returns the bytes for each message since the last reading. It takes the count of all so far.
   */
  double perMessage(long messages) {
    long bytes = THREADS.getThreadAllocatedBytes(thread);
    double each = (double) (bytes - lastBytes) / (double) Math.max(messages - lastMessages, 1);
    lastBytes = bytes;
    lastMessages = messages;
    return each;
  }
}
