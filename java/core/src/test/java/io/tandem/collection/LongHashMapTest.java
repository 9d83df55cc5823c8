package io.tandem.collection;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

class LongHashMapTest {
  private static final int KEYS = 1 << 14;

  @RepeatedTest(4)
  void noKeyGoesMissingWhileTheTableGrows() throws Exception {
    try (LongHashMap map = LongHashMap.create(4 * KEYS)) {
      Threads.race(
          4,
          thread -> {
            for (long i = 0; i < KEYS; i++) {
              assertTrue(map.put(4 * i + thread, i));
              assertEquals(i / 2, map.get(i / 2 * 4 + thread, -1));
              assertTrue(map.remove(4 * i + thread) && map.putIfAbsent(4 * i + thread, i));
            }
          });
      AtomicLong visited = new AtomicLong();
      map.forEach((key, value) -> visited.addAndGet(value == key / 4 ? 1 : 0));
      assertEquals(4 * KEYS, visited.get());
    }
  }

  @Test
  void noIncrementIsLost() throws Exception {
    try (LongHashMap map = LongHashMap.create(1)) {
      map.put(7, 0);
      Threads.race(
          4,
          thread -> {
            for (int done = 0; done < 20_000; ) {
              long seen = map.get(7, -1);
              done += map.replace(7, seen, seen + 1) ? 1 : 0;
            }
          });
      assertEquals(80_000, map.get(7, -1));
    }
  }

  @Test
  void getAndAddInsertsAnAbsentKeyAndWrapsAround() {
    try (LongHashMap map = LongHashMap.create(1)) {
      assertEquals(0, map.getAndAdd(7, 0));
      assertTrue(map.containsKey(7));
      assertEquals(0, map.getAndAdd(7, Long.MAX_VALUE));
      assertEquals(Long.MAX_VALUE, map.getAndAdd(7, 1));
      assertEquals(Long.MIN_VALUE, map.get(7, 0));
      assertThrows(CollectionFullException.class, () -> map.getAndAdd(8, 1));
      assertFalse(map.containsKey(8));
    }
  }

  @Test
  void racingAdditionsEachSeeADifferentValueWhileTheTableGrows() throws Exception {
    int threads = 4;
    try (LongHashMap map = LongHashMap.create(2 * KEYS)) {
      AtomicIntegerArray seen = new AtomicIntegerArray(KEYS * threads);
      Threads.race(
          threads,
          thread -> {
            for (int key = 0; key < KEYS; key++) {
              assertEquals(0, seen.getAndIncrement(key * threads + (int) map.getAndAdd(key, 1)));
              map.getAndAdd(-1, 1);
            }
          });
      assertEquals((long) KEYS * threads, map.get(-1, 0));
      assertEquals(KEYS + 1, map.size());
    }
  }

  @Test
  void aTraversalsActionMayEmptyTheMap() {
    try (LongHashMap map = filled(1000, 1000)) {
      map.forEach((key, value) -> assertTrue(map.remove(key)));
      assertTrue(map.isEmpty());
    }
  }

  @Test
  void aTraversalGivesEachKeyOnceThoughItsActionGrowsTheTable() {
    try (LongHashMap map = filled(KEYS, 100)) {
      Set<Long> seen = new HashSet<>();
      map.forEach(
          (key, value) -> {
            assertTrue(value == ~key && seen.add(key));
            for (long added = map.size(), end = Math.min(added + 50, KEYS); added < end; added++) {
              map.put(added, ~added);
            }
          });
      assertEquals(100, seen.stream().filter(key -> key < 100).count());
    }
  }

  @Test
  void anIdleThreadKeepsNoMemoryFromReuse() throws Exception {
    try (LongHashMap map = LongHashMap.create(2)) {
      map.put(1, 1);
      Threads.race(
          1,
          thread -> {
            for (int i = 0; i < 100_000; i++) {
              assertTrue(map.put(2, 2) && map.remove(2));
            }
          });
      assertEquals(1, map.get(1, -1));
    }
  }

  @Test
  void aClosedMapRefusesEveryCall() {
    LongHashMap map = filled(10, 5);
    map.close();
    assertThrows(IllegalStateException.class, () -> map.containsKey(1));
    assertThrows(IllegalStateException.class, () -> map.getAndAdd(1, 1));
    assertThrows(IllegalStateException.class, () -> map.forEach((key, value) -> {}));
  }

  /** Its overflow lines lie beyond the first gibibyte, and it touches next to nothing. */
  @Test
  void aHugeMapWorks() {
    try (LongHashMap map = filled(70_000_000, 1000)) {
      for (long key = 0; key < 2000; key++) {
        assertEquals(key < 1000 ? ~key : 0, map.get(key, 0));
      }
    }
  }

  private static LongHashMap filled(long capacity, long keys) {
    LongHashMap map = LongHashMap.create(capacity);
    for (long key = 0; key < keys; key++) {
      map.put(key, ~key);
    }
    return map;
  }
}
