package io.tandem.deque;

import java.util.Arrays;
import java.util.List;

final class Deques {
  private Deques() {}

  /** Every engine, but WIDE only where the CPU can run it. */
  static List<Engine> engines() {
    return Arrays.stream(Engine.values())
        .filter(engine -> engine != Engine.WIDE || engine.isSupported())
        .toList();
  }

  /** A deque whose counts wrap within its first few operations. */
  static LongDeque aged(Engine engine, long capacity) {
    LongDeque deque = LongDeque.create(engine, capacity);
    deque.age(7);
    return deque;
  }
}
