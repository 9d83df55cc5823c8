package io.tandem.collection;

import static io.tandem.internal.list.SortedList.NEXT;
import static io.tandem.reclaim.TaggedPointer.node;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.list.Buckets;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class LongHashMapTest {
  private static final int KEYS = 1 << 14;

  /** With random hashes, a list of 16 has one chance in a billion. */
  @ParameterizedTest
  @ValueSource(longs = {1, -1, 8, 1000, 1 << 16, 1L << 32, (1L << 32) + 1, 1L << 49})
  void stridedKeysMakeNoLongList(long stride) {
    try (LongHashMap map = LongHashMap.create(KEYS)) {
      for (long i = 0; i < KEYS; i++) {
        map.put(i * stride, i);
      }
      int longest = longestList(map);
      assertTrue(longest < 16, "a list of " + longest);
    }
  }

  @ParameterizedTest
  @EnumSource
  void noKeyGoesMissingWhileTheTableGrows(Reclamation scheme) throws Exception {
    try (LongHashMap map = Poison.during(() -> LongHashMap.create(scheme, 4 * KEYS))) {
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
  void threadsThatStallWhileSplittingBucketsStopNobody() {
    try (LongHashMap map = LongHashMap.create(KEYS)) {
      for (int bucket = 1; bucket < KEYS; bucket += 3) {
        int claimed = map.arena.root(bucket);
        assertTrue(map.arena.compareAndSetLink(claimed, NEXT, 0, NodeArena.NONE, true));
      }
      for (long key = 0; key < KEYS; key++) {
        assertTrue(map.put(key, ~key));
      }
      for (long key = 0; key < KEYS; key++) {
        assertEquals(~key, map.get(key, 0));
      }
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

  @ParameterizedTest
  @EnumSource
  void aTraversalsActionMayChangeTheMapAndPinsNothing(Reclamation scheme) {
    try (LongHashMap map = Poison.during(() -> LongHashMap.create(scheme, 1000))) {
      for (long key = 0; key < 1000; key++) {
        map.put(key, key);
      }
      map.forEach(
          (key, value) -> {
            assertTrue(map.remove(key));
            assertEquals(0, map.arena.reclaim());
          });
      assertTrue(map.isEmpty());
    }
  }

  @Test
  void aStalledReaderUnderEpochsCostsInsertionsAndNothingElse() throws Exception {
    try (LongHashMap map = LongHashMap.create(Reclamation.EPOCHS, 10)) {
      map.put(1, 1);
      try (Guard stalled = map.arena.guard()) {
        stalled.protect(0, map.arena.root(0), NEXT);
        Exception refusal =
            assertThrows(
                CollectionFullException.class,
                () -> {
                  while (map.put(2, 2)) {
                    map.remove(2);
                  }
                });
        assertTrue(refusal.getMessage().contains("stalled"), refusal.getMessage());
        assertFalse(map.put(1, 5) || map.containsKey(2));
        assertEquals(5, map.get(1, -1));
        assertTrue(map.remove(1));
      }
      assertTrue(map.put(2, 2));
    }
  }

  @Test
  void aThreadThatOnlyReadsStillPassesQuiescentStates() throws Exception {
    try (LongHashMap map = LongHashMap.create(Reclamation.QUIESCENT_STATES, 10)) {
      map.put(1, 1);
      Threads.Task<Boolean> writer =
          Threads.start(
              () -> {
                for (int i = 0; i < 150_000; i++) {
                  assertTrue(map.put(2, 2) && map.remove(2));
                }
                return true;
              });
      while (!writer.result().isDone()) {
        assertEquals(1, map.get(1, -1));
      }
      writer.join();
    }
  }

  /** Its table alone fills the first gibibyte, of which it touches next to nothing. */
  @Test
  void aHugeMapWorks() {
    try (LongHashMap map = LongHashMap.create(70_000_000)) {
      for (long key = 0; key < 1000; key++) {
        map.put(key, ~key);
      }
      for (long key = 0; key < 2000; key++) {
        assertEquals(key < 1000 ? ~key : 0, map.get(key, 0));
      }
    }
  }

  private static int longestList(LongHashMap map) {
    int head = map.arena.root(0);
    int longest = 0;
    int length = 0;
    int node = head;
    do {
      node = node(map.arena.getVolatile(node, NEXT));
      length = node < head + Buckets.limitFor(KEYS) ? 0 : length + 1;
      longest = Math.max(longest, length);
    } while (node != head);
    return longest;
  }
}
