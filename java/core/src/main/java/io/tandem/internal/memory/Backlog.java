package io.tandem.internal.memory;

import io.tandem.internal.jni.NativePages;

/**
 * The ranges of addresses that are closed, and wait for the collector. It sees only the heap, so
 * they could use up the process's addresses or mappings, for want of which the JVM itself dies. So
 * they are reclaimed once they take more of either than is left.
 */
final class Backlog {
  /** Counting the process's mappings takes milliseconds. */
  private static final int FEWEST_OPENS_PER_COUNT = 256;

  private static long ranges;
  private static long bytes;

  // The part of those that the last reclaim found still reachable, and another would too.
  private static long keptRanges;
  private static long keptBytes;

  private static long opensUntilCount = FEWEST_OPENS_PER_COUNT;

  private Backlog() {}

  static synchronized void add(long size) {
    ranges++;
    bytes += size;
  }

  static synchronized void remove(long size) {
    ranges--;
    bytes -= size;
    keptRanges = Math.min(keptRanges, ranges);
    keptBytes = Math.min(keptBytes, bytes);
  }

  /** To follow each new mapping. */
  static void reclaimIfLarge() {
    if (isLarge()) {
      Reaper.reclaim();
      noteKept();
    }
  }

  private static synchronized boolean isLarge() {
    opensUntilCount--;
    if (ranges == keptRanges) {
      return false;
    }
    if (bytes - keptBytes > NativePages.addressesLeft()) {
      return true;
    }
    if (opensUntilCount > 0) {
      return false;
    }
    long left = NativePages.mappingsLeft();
    opensUntilCount = Math.max(left / 4, FEWEST_OPENS_PER_COUNT);
    return ranges - keptRanges > left;
  }

  private static synchronized void noteKept() {
    keptRanges = ranges;
    keptBytes = bytes;
  }
}
