package io.tandem.internal.memory;

import io.tandem.internal.jni.NativePages;

/**
 * Counts the address ranges that are closed but stay mapped until a garbage collection. The
 * collector responds only to heap usage, so these ranges could exhaust the process's address space
 * or its limit on mappings, which would crash the JVM. They are therefore reclaimed once they take
 * more of either resource than remains free.
 */
final class Backlog {
  /** Counting the process's mappings takes milliseconds. */
  private static final int FEWEST_OPENS_PER_COUNT = 256;

  private static long ranges;
  private static long bytes;

  // The part of those that was still reachable at the last reclaim, and probably still is.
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

  /** Must be called after each new mapping. */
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
