package io.tandem.bench.messaging;

import static io.tandem.atomic.MemoryOrder.ACQUIRE;
import static io.tandem.atomic.MemoryOrder.RELEASE;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;

/**
 * The fastest possible round trip: both directions are words in one cache line, and carry no
 * payload.
 */
enum CacheLineTransport implements Transport {
  ONE_LINE;

  private static NativeMemory open(Link link) throws IOException {
    return NativeMemory.map(link.path().resolveSibling("line"), 64);
  }

  private static long wordOf(Link link) {
    return link.path().endsWith(Worker.RETURN_PATH) ? 8 : 0;
  }

  @Override
  public Receiver receiver(Link link, Checker checker) throws IOException {
    NativeMemory line = open(link);
    long offset = wordOf(link);
    long[] seen = {0};
    return () -> {
      long before = seen[0];
      seen[0] = line.getLong(offset, ACQUIRE);
      return (int) (seen[0] - before);
    };
  }

  @Override
  public Sender sender(Link link) throws IOException {
    NativeMemory line = open(link);
    long offset = wordOf(link);
    return word -> {
      line.setLong(offset, word + 1, RELEASE);
      return 1;
    };
  }
}
