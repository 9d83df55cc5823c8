package io.tandem.collection;

import static io.tandem.collection.Structure.NOTHING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.table.KeyMixer;
import io.tandem.testing.Threads;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** More threads than cores, so that they stall at every step, on a collection of few elements. */
final class Stress {
  static final int CAPACITY = 64;

  private static final int THREADS = 4;
  private static final int STEPS = 30_000;
  private static final int KEYS = 16;

  /** It stays in a set or a map throughout, among keys that come and go. */
  private static final long RESIDENT = KEYS / 2;

  private final Structure structure;
  private final OffHeapCollection collection;

  /** The sum of a hash of each element that went in, less that of each that came out. */
  private final AtomicLong balance = new AtomicLong();

  private final AtomicLong writers = new AtomicLong(THREADS - 1);

  Stress(Structure structure, OffHeapCollection collection) {
    this.structure = structure;
    this.collection = collection;
  }

  void run() throws Exception {
    if (structure.hasKeys()) {
      balance.addAndGet(insert(RESIDENT));
      Structure.goOffline(collection);
    }
    try {
      Threads.race(THREADS, structure.hasKeys() ? this::useKeys : this::useEnds);
    } catch (IllegalStateException | IllegalArgumentException e) {
      throw new AssertionError("the arena saw a node misused", e);
    }
    for (int key = 0; key < CAPACITY; key++) {
      balance.addAndGet(-hashOf(structure.remove(collection, key)));
    }
    assertEquals(0, collection.size());
    assertEquals(0, balance.get());
  }

  /** An element is {@code step:32 | thread:16 | 0xabcd}, which poison does not resemble. */
  private void useEnds(int thread) {
    Random random = new Random(thread);
    long[] latest = new long[THREADS];
    for (long step = 1; step <= STEPS; step++) {
      if (random.nextBoolean()) {
        balance.addAndGet(insert(step << 32 | (long) thread << 16 | 0xabcd));
        continue;
      }
      long element = structure.remove(collection, 0);
      if (element != NOTHING) {
        balance.addAndGet(-hashOf(element));
        assertEquals(0xabcd, element & 0xffff, "a freed node was read");
        int sender = (int) element >> 16;
        assertTrue(structure == Structure.STACK || element > latest[sender], "out of order");
        latest[sender] = element;
      }
    }
  }

  /** One thread only reads, so that it never backs off while the others write. */
  private void useKeys(int thread) {
    if (thread == 0) {
      for (int key = 0; writers.get() > 0; key = (key + 1) % KEYS) {
        read(key);
      }
      return;
    }
    try {
      write(thread);
    } finally {
      writers.decrementAndGet();
    }
  }

  private void write(int thread) {
    Random random = new Random(thread);
    for (int step = 0; step < STEPS; step++) {
      long key = random.nextInt(KEYS);
      if (key == RESIDENT) {
        traverse();
      } else if (random.nextBoolean()) {
        balance.addAndGet(insert(key));
      } else {
        balance.addAndGet(-hashOf(structure.remove(collection, key)));
      }
    }
  }

  private void read(long key) {
    if (collection instanceof LongHashMap map) {
      assertEquals(~RESIDENT, map.get(RESIDENT, NOTHING));
      assertEquals(~key, map.get(key, ~key));
    } else {
      assertTrue(((LongSortedSet) collection).contains(RESIDENT));
    }
  }

  private void traverse() {
    Set<Long> seen = new HashSet<>();
    if (collection instanceof LongHashMap map) {
      map.forEach((key, value) -> assertTrue(value == ~key && seen.add(key), "a false entry"));
    } else {
      long[] last = {-1};
      ((LongSortedSet) collection)
          .forEach(
              key -> {
                assertTrue(key > last[0] && key < KEYS && seen.add(key), "a false element");
                last[0] = key;
              });
    }
    assertTrue(seen.contains(RESIDENT));
  }

  private long insert(long element) {
    return structure.insert(collection, element) ? hashOf(element) : 0;
  }

  private static long hashOf(long element) {
    return element == NOTHING ? 0 : KeyMixer.hashOf(element, -1);
  }
}
