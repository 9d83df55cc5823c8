package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.threads.ThreadSlots;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("io.tandem.deque.Deques#engines")
record LongDequeTest(Engine engine) {
  @Test
  void badArgumentsAreRefusedAndLoseNothing() {
    for (long capacity : new long[] {0, -1, engine.maxCapacity() + 1, Long.MAX_VALUE}) {
      Exception e =
          assertThrows(IllegalArgumentException.class, () -> LongDeque.create(engine, capacity));
      assertTrue(e.getMessage().contains(Long.toString(capacity)), e.getMessage());
    }
    try (LongDeque deque = LongDeque.create(engine, 4)) {
      deque.offerLast(1);
      assertThrows(NullPointerException.class, () -> deque.pollFirst((LongConsumer) null));
      assertThrows(IndexOutOfBoundsException.class, () -> deque.pollFirst(new long[2], 1, 2));
      assertThrows(IndexOutOfBoundsException.class, () -> deque.offerLast(new long[2], -1, 1));
      assertEquals(1, deque.size());
    }
  }

  @Test
  void aClosedDequeRefusesEveryOperation() {
    LongDeque deque = LongDeque.create(engine, 4);
    deque.offerLast(1);
    deque.close();
    deque.close();
    assertThrows(IllegalStateException.class, () -> deque.offerFirst(1));
    assertThrows(IllegalStateException.class, () -> deque.offerLast(new long[1], 0, 1));
    assertThrows(IllegalStateException.class, () -> deque.pollLast(0));
    assertThrows(IllegalStateException.class, () -> deque.pollLast(new long[1], 0, 1));
    assertThrows(IllegalStateException.class, () -> deque.pollFirst(value -> {}));
    assertThrows(IllegalStateException.class, () -> deque.peekFirst(0));
    assertThrows(IllegalStateException.class, deque::size);
  }

  @Test
  void theWholeCapacityIsThereThoughEndedThreadsLeftNodesInTheirCaches() throws Exception {
    int capacity = 50_000;
    try (LongDeque deque = LongDeque.create(engine, capacity)) {
      for (int wave = 0; wave < 10; wave++) {
        Threads.race(
            ThreadSlots.COUNT,
            number -> {
              deque.offerLast(new long[100], 0, 100);
              deque.pollFirst(new long[100], 0, 100);
            });
      }
      assertEquals(capacity, deque.offerFirst(new long[capacity + 1], 0, capacity + 1));
      assertFalse(deque.offerLast(0));
    }
  }

  @Test
  void operationsAllocateNothing() throws Exception {
    long[] batch = new long[100];
    LongConsumer consumer = value -> batch[0] = value;
    try (LongDeque deque = LongDeque.create(engine, 150)) {
      Threads.Body work =
          run -> {
            for (int i = 0; i < 1000; i++) {
              deque.offerFirst(Long.MIN_VALUE);
              deque.offerLast(batch, 0, batch.length);
              deque.pollFirst(consumer);
              deque.pollLast(deque.peekLast(deque.size()));
              deque.pollFirst(batch, 0, batch.length);
              deque.pollLast(consumer);
            }
          };
      assertEquals(0, Threads.bytesAllocatedBy(work));
    }
  }

  @Test
  @Tag("slow")
  void anElementCostsWhatIsPromisedAndCloseGivesItBack() throws IOException {
    int elements = 4_000_000;
    long promised = (engine == Engine.WIDE ? 48L : 32L) * elements;
    long before = residentBytes();
    LongDeque deque = LongDeque.create(engine, elements);
    while (deque.offerLast(1)) {}
    long full = residentBytes();
    deque.close();
    long tolerance = promised / 5; // for the compiler and the collector
    assertTrue(full - before < promised + tolerance, () -> (full - before) + " bytes");
    assertTrue(full - residentBytes() > promised - tolerance);
  }

  private static long residentBytes() throws IOException {
    String line =
        Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(l -> l.startsWith("VmRSS"))
            .findFirst()
            .orElseThrow();
    return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
  }
}
