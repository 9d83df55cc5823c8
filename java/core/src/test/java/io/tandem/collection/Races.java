package io.tandem.collection;

import static io.tandem.collection.Structure.NOTHING;
import static java.util.Objects.requireNonNullElse;

import io.tandem.reclaim.Reclamation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.StressOptions;

/** Lincheck's subjects and their models. They are public for its generated code. */
public final class Races {
  private static final int KEYS = 3;

  // Lincheck makes a subject for each race and closes none, so they all borrow one collection.
  private static Structure structure;
  private static OffHeapCollection collection;

  private Races() {}

  static void check(Structure kind, Reclamation scheme) {
    // A stack or a queue is linearizable even when it is full.
    try (OffHeapCollection borrowed = kind.poisoned(scheme, kind.hasKeys() ? 16 : 2)) {
      structure = kind;
      collection = borrowed;
      // Lincheck's seed is fixed, so each scheme varies the scenario's size to get different ones.
      new StressOptions()
          .sequentialSpecification(kind.hasKeys() ? KeysModel.class : EndsModel.class)
          .threads(2)
          .actorsBefore(List.of(Reclamation.values()).indexOf(scheme))
          .actorsPerThread(6)
          .actorsAfter(2)
          .iterations(5)
          .invocationsPerIteration(150)
          .minimizeFailedScenario(false)
          .check(kind == Structure.MAP ? Entries.class : kind.hasKeys() ? Keys.class : Ends.class);
    }
  }

  private static void empty() {
    for (int key = 1; key <= KEYS; key++) {
      structure.remove(collection, key);
    }
    Structure.goOffline(collection);
  }

  public static final class Ends {
    public Ends() {
      empty();
    }

    @Operation
    public boolean insert(int element) {
      return structure.insert(collection, element);
    }

    @Operation
    public long take() {
      return structure.remove(collection, 0);
    }

    @Operation
    public long size() {
      return collection.size();
    }
  }

  public static final class EndsModel {
    private final Queue<Long> elements = structure.jdkTwin();

    public boolean insert(int element) {
      return elements.size() < collection.capacity() && elements.add((long) element);
    }

    public long take() {
      return requireNonNullElse(elements.poll(), NOTHING);
    }

    public long size() {
      return elements.size();
    }
  }

  @Param(name = "key", gen = IntGen.class, conf = "1:" + KEYS)
  public static final class Keys {
    private final LongSortedSet set = (LongSortedSet) collection;

    public Keys() {
      empty();
    }

    @Operation
    public boolean add(@Param(name = "key") int key) {
      return set.add(key);
    }

    @Operation
    public boolean remove(@Param(name = "key") int key) {
      return set.remove(key);
    }

    @Operation
    public boolean contains(@Param(name = "key") int key) {
      return set.contains(key);
    }
  }

  @Param(name = "small", gen = IntGen.class, conf = "1:2")
  public static final class Entries {
    private final LongHashMap map = (LongHashMap) collection;

    public Entries() {
      empty();
    }

    @Operation
    public boolean put(@Param(name = "small") int key, int value) {
      return map.put(key, value);
    }

    @Operation
    public boolean putIfAbsent(@Param(name = "small") int key, @Param(name = "small") int value) {
      return map.putIfAbsent(key, value);
    }

    @Operation
    public boolean replace(@Param(name = "small") int key, @Param(name = "small") int value) {
      return map.replace(key, value);
    }

    @Operation
    public boolean increment(@Param(name = "small") int key, @Param(name = "small") int from) {
      return map.replace(key, from, from + 1L);
    }

    @Operation
    public boolean remove(@Param(name = "small") int key) {
      return map.remove(key);
    }

    @Operation
    public long get(@Param(name = "small") int key) {
      return map.get(key, NOTHING);
    }
  }

  public static final class KeysModel {
    private final Map<Integer, Long> entries = new HashMap<>();

    public boolean add(int key) {
      return put(key, 0);
    }

    public boolean contains(int key) {
      return entries.containsKey(key);
    }

    public boolean put(int key, int value) {
      return entries.put(key, (long) value) == null;
    }

    public boolean putIfAbsent(int key, int value) {
      return entries.putIfAbsent(key, (long) value) == null;
    }

    public boolean replace(int key, int value) {
      return entries.replace(key, (long) value) != null;
    }

    public boolean increment(int key, int from) {
      return entries.replace(key, (long) from, from + 1L);
    }

    public boolean remove(int key) {
      return entries.remove(key) != null;
    }

    public long get(int key) {
      return entries.getOrDefault(key, NOTHING);
    }
  }
}
