package io.tandem.collection;

import static io.tandem.collection.Structure.NOTHING;
import static java.util.Objects.requireNonNullElse;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;

/** Makes the same seeded calls on a collection and on the JDK's. */
final class Comparison {
  private static final long[] EDGES = {0, -1, 1, Long.MIN_VALUE, Long.MAX_VALUE, NOTHING, 1L << 31};

  private final Structure structure;
  private final OffHeapCollection collection;
  private final Random random;
  private final Queue<Long> elements;
  private final TreeMap<Long, Long> entries = new TreeMap<>();

  Comparison(Structure structure, OffHeapCollection collection, long seed) {
    this.structure = structure;
    this.collection = collection;
    this.random = new Random(seed);
    this.elements = structure.jdkTwin();
  }

  void run(int steps) {
    for (int step = 0; step < steps; step++) {
      // Phases of mostly insertions and mostly removals take it from empty to full and back.
      boolean inserts = random.nextInt(10) < (step / 500 % 2 == 0 ? 8 : 2);
      if (collection instanceof LongHashMap map) {
        stepMap(map, inserts);
      } else if (collection instanceof LongSortedSet set) {
        stepSet(set, inserts);
      } else {
        stepStackOrQueue(inserts);
      }
      assertEquals(elements.size() + entries.size(), collection.size());
      assertEquals(elements.isEmpty() && entries.isEmpty(), collection.isEmpty());
    }
  }

  private void stepStackOrQueue(boolean inserts) {
    if (inserts) {
      long element = anyLong();
      boolean fits = elements.size() < collection.capacity() && elements.add(element);
      assertEquals(fits, structure.insert(collection, element));
    } else if (random.nextBoolean()) {
      assertEquals(requireNonNullElse(elements.poll(), NOTHING), structure.remove(collection, 0));
    } else {
      List<Long> taken = new ArrayList<>();
      LongConsumer take = taken::add;
      assertEquals(
          !elements.isEmpty(),
          collection instanceof LongStack stack
              ? stack.pop(take)
              : ((LongQueue) collection).poll(take));
      assertEquals(elements.isEmpty() ? List.of() : List.of(elements.remove()), taken);
    }
  }

  private void stepSet(LongSortedSet set, boolean inserts) {
    long key = anyLong();
    assertEquals(entries.containsKey(key), set.contains(key));
    if (inserts) {
      insert(key, () -> entries.put(key, key) == null, () -> set.add(key));
    } else {
      assertEquals(entries.remove(key) != null, set.remove(key));
    }
    if (random.nextInt(20) == 0) {
      List<Long> seen = new ArrayList<>();
      set.forEach(seen::add);
      assertEquals(List.copyOf(entries.keySet()), seen);
    }
  }

  private void stepMap(LongHashMap map, boolean inserts) {
    long key = anyLong();
    long value = anyLong();
    long current = entries.getOrDefault(key, value);
    assertEquals(entries.containsKey(key), map.containsKey(key));
    assertEquals(current, map.get(key, value));
    if (!inserts) {
      assertEquals(entries.remove(key) != null, map.remove(key));
    } else if (random.nextBoolean()) {
      insert(key, () -> entries.put(key, value) == null, () -> map.put(key, value));
    } else if (random.nextBoolean()) {
      long old = entries.getOrDefault(key, 0L);
      insert(
          key,
          () -> entries.merge(key, value, Long::sum) == old + value,
          () -> map.getAndAdd(key, value) == old);
    } else {
      insert(key, () -> entries.putIfAbsent(key, value) == null, () -> map.putIfAbsent(key, value));
    }
    switch (random.nextInt(10)) {
      case 0 -> assertEquals(entries.replace(key, ~value) != null, map.replace(key, ~value));
      case 1, 2 -> assertEquals(entries.replace(key, current, 9L), map.replace(key, current, 9));
      case 3 -> {
        Map<Long, Long> seen = new HashMap<>();
        map.forEach((eachKey, eachValue) -> assertNull(seen.put(eachKey, eachValue)));
        assertEquals(entries, seen);
      }
      default -> {}
    }
  }

  private void insert(long key, BooleanSupplier theirs, BooleanSupplier ours) {
    if (entries.size() == collection.capacity() && !entries.containsKey(key)) {
      assertThrows(CollectionFullException.class, ours::getAsBoolean);
    } else {
      assertEquals(theirs.getAsBoolean(), ours.getAsBoolean());
    }
  }

  private long anyLong() {
    return random.nextInt(4) == 0
        ? EDGES[random.nextInt(EDGES.length)]
        : random.nextLong(2 * collection.capacity()) * 0x9e37_79b9_7f4a_7c15L;
  }
}
