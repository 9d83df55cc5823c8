package io.tandem.deque;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.threads.ThreadSlots;
import io.tandem.testing.Threads;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Threads on tiny deques whose counts wrap. */
@ParameterizedClass
@MethodSource("io.tandem.deque.Deques#engines")
record DequeRaceTest(Engine engine) {
  private static final int VALUES = 1 << 20;

  @Test
  void noElementIsLostOrDoubled() throws Exception {
    raceAtBothEnds(4, 2);
    raceAtBothEnds(4, 7);
  }

  @Test
  @Tag("slow")
  void threadsBeyondTheCachesLoseNothingEither() throws Exception {
    raceAtBothEnds(2 * ThreadSlots.COUNT, 7);
  }

  private void raceAtBothEnds(int threads, int capacity) throws Exception {
    AtomicIntegerArray taken = new AtomicIntegerArray(VALUES);
    CountDownLatch finished = new CountDownLatch(threads);
    try (LongDeque deque = Deques.aged(engine, capacity)) {
      Threads.race(
          threads,
          number -> {
            useBothEnds(deque, number * (VALUES / threads), VALUES / threads, taken);
            finished.countDown();
            finished.await(); // and so keep the slot
          });
      while (deque.pollFirst(value -> taken.incrementAndGet((int) value))) {}
    }
    for (int value = 0; value < VALUES; value++) {
      assertEquals(1, taken.get(value));
    }
  }

  private static void useBothEnds(LongDeque deque, int first, int count, AtomicIntegerArray taken) {
    SplittableRandom random = new SplittableRandom(first);
    long[] batch = new long[3];
    for (int next = first; next < first + count; ) {
      int size = Math.min(batch.length, first + count - next);
      long base = next;
      Arrays.setAll(batch, i -> base + i);
      int polled = 0;
      switch (random.nextInt(8)) {
        case 0 -> next += deque.offerFirst(next) ? 1 : 0;
        case 1 -> next += deque.offerLast(next) ? 1 : 0;
        case 2 -> next += deque.offerFirst(batch, 0, size);
        case 3 -> next += deque.offerLast(batch, 0, size);
        case 4 -> polled = deque.pollFirst(value -> batch[0] = value) ? 1 : 0;
        case 5 -> polled = deque.pollLast(value -> batch[0] = value) ? 1 : 0;
        case 6 -> polled = deque.pollFirst(batch, 0, size);
        default -> polled = deque.pollLast(batch, 0, size);
      }
      for (int i = 0; i < polled; i++) {
        assertEquals(1, taken.incrementAndGet((int) batch[i]));
      }
      assertTrue(deque.size() <= deque.capacity());
    }
  }

  @Test
  void eachThreadsElementsComeOutInOrder() throws Exception {
    int threads = 4;
    try (LongDeque deque = Deques.aged(engine, 4)) {
      Threads.race(
          threads,
          number -> {
            int[] lastSeen = new int[threads];
            for (int next = 1; next < VALUES / threads; ) {
              boolean added = deque.offerLast((long) number << 32 | next);
              next += added ? 1 : 0;
              long value = added && next % 3 == 0 ? -1 : deque.pollFirst(-1);
              if (value != -1) {
                assertTrue((int) value > lastSeen[(int) (value >> 32)]);
                lastSeen[(int) (value >> 32)] = (int) value;
              }
            }
          });
    }
  }

  @Test
  void closeDuringACallGivesAnExceptionAndNeverAWrongElement() throws Exception {
    for (int round = 0; round < 50; round++) {
      LongDeque deque = LongDeque.create(engine, 100_000);
      long[] sevens = new long[1000];
      Arrays.fill(sevens, 7);
      CountDownLatch running = new CountDownLatch(2);
      Threads.Body user =
          number -> {
            while (true) {
              deque.offerLast(sevens, 0, sevens.length);
              for (int i = 0; i < 900; i++) {
                assertEquals(7, number == 0 ? deque.pollFirst(7) : deque.pollLast(7));
              }
              running.countDown();
            }
          };
      Threads.race(
          3,
          number -> {
            if (number < 2) {
              assertThrows(IllegalStateException.class, () -> user.run(number));
            } else {
              running.await();
              deque.close();
            }
          });
    }
  }
}
