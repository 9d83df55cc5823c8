package io.tandem.internal.table;

import java.util.concurrent.atomic.AtomicIntegerArray;

/** Counts the keys: from just before each is inserted until just after it is removed. */
final class Occupancy {
  static final int FULL = 0;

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

  /** Returns the new count, or FULL. It adds blindly, since reading would fetch the line twice. */
  int enter() {
    int count = padded.incrementAndGet(COUNT);
    if (count <= capacity) {
      return count;
    }
    leave();
    return FULL;
  }

  void leave() {
    padded.getAndDecrement(COUNT);
  }
}
