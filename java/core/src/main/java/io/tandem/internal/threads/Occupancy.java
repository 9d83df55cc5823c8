package io.tandem.internal.threads;

import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * Counts the keys of a set or a map: from just before each is inserted until just after it is
 * removed.
 */
public final class Occupancy {
  public static final int FULL = 0;

  /** The middle of the array, whose other elements are padding against false sharing. */
  private static final int COUNT = 32;

  private final AtomicIntegerArray padded = new AtomicIntegerArray(2 * COUNT);
  public final int capacity;

  public Occupancy(int capacity) {
    this.capacity = capacity;
  }

  public int get() {
    return Math.min(padded.get(COUNT), capacity);
  }

  /**
   * Returns the new count, or FULL. It increments before it checks, because reading first would
   * fetch the cache line twice.
   */
  public int enter() {
    int count = padded.incrementAndGet(COUNT);
    if (count <= capacity) {
      return count;
    }
    leave();
    return FULL;
  }

  public void leave() {
    padded.getAndDecrement(COUNT);
  }
}
