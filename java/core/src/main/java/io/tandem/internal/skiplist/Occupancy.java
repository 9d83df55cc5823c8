package io.tandem.internal.skiplist;

import java.util.concurrent.atomic.AtomicIntegerArray;

/** Counts a set's elements: from just before each is linked until just after it is removed. */
final class Occupancy {
  /** The middle of the array, whose other elements keep neighbours off its lines. */
  private static final int COUNT = 32;

  private final AtomicIntegerArray padded = new AtomicIntegerArray(2 * COUNT);
  final int capacity;

  Occupancy(int capacity) {
    this.capacity = capacity;
  }

  int get() {
    return Math.min(padded.get(COUNT), capacity);
  }

  /** Adds blindly, because reading first would fetch the contended line twice. */
  boolean tryEnter() {
    if (padded.getAndIncrement(COUNT) < capacity) {
      return true;
    }
    leave();
    return false;
  }

  void leave() {
    padded.getAndDecrement(COUNT);
  }
}
