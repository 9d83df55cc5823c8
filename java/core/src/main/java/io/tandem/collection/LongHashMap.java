package io.tandem.collection;

import io.tandem.internal.list.Buckets;
import io.tandem.internal.list.KeyMixer;
import io.tandem.internal.list.SortedList;
import io.tandem.reclaim.Reclamation;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A bounded map from long to long, with the contract of {@link OffHeapCollection}. Its table grows
 * with its contents, and operations take constant time on average, whatever pattern the keys have.
 *
 * <pre>{@code
 * try (LongHashMap map = LongHashMap.create(1_000_000)) {
 *   map.put(7, 42);
 *   long value = map.get(7, -1); // 42, or -1 had the key been absent
 * }
 * }</pre>
 *
 * <p>An insertion or removal that another thread has in progress may count as a key, both in {@link
 * #size} and against the capacity. A full map still lets values be replaced.
 */
public final class LongHashMap extends OffHeapCollection {
  private final KeyMixer mixer = new KeyMixer(ThreadLocalRandom.current().nextLong());
  private final SortedList list;

  private LongHashMap(Reclamation reclamation, int capacity, int bucketLimit) {
    super(
        SortedList.createArena(reclamation, capacity, SortedList.VALUE + 1, bucketLimit), capacity);
    list = new SortedList(arena, capacity, bucketLimit, true, CollectionFullException::new);
  }

  /** Creates a map with hazard pointers. See {@link #create(Reclamation, long)}. */
  public static LongHashMap create(long capacity) {
    return create(DEFAULT_RECLAMATION, capacity);
  }

  /**
   * Creates a map. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million
   * @throws OutOfMemoryError if the system will not promise that much memory
   */
  public static LongHashMap create(Reclamation reclamation, long capacity) {
    return new LongHashMap(reclamation, checked(capacity), Buckets.limitFor(capacity));
  }

  /** Returns a key's value, or {@code ifAbsent}. */
  public long get(long key, long ifAbsent) {
    return list.get(mixer.hashOf(key), ifAbsent);
  }

  /** Returns whether a key is there. */
  public boolean containsKey(long key) {
    return list.contains(mixer.hashOf(key));
  }

  /**
   * Gives a key a value, and returns whether the key is new.
   *
   * @throws CollectionFullException if it is new and there is no room
   */
  public boolean put(long key, long value) {
    return list.put(mixer.hashOf(key), value, true);
  }

  /**
   * Adds a key with a value, or returns false if the key is already there.
   *
   * @throws CollectionFullException if it is new and there is no room
   */
  public boolean putIfAbsent(long key, long value) {
    return list.put(mixer.hashOf(key), value, false);
  }

  /** Replaces a key's value, or returns false if the key is absent. */
  public boolean replace(long key, long value) {
    return list.replace(mixer.hashOf(key), value);
  }

  /** Replaces a key's value if it equals {@code expected}, and returns whether it did. */
  public boolean replace(long key, long expected, long value) {
    return list.replace(mixer.hashOf(key), expected, value);
  }

  /** Removes a key, or returns false if it is absent. */
  public boolean remove(long key) {
    return list.remove(mixer.hashOf(key));
  }

  /**
   * Passes on the entries in no particular order, and no key twice. This is no snapshot: it gives
   * every key that is there throughout, with a value that it had meanwhile, and may give those that
   * come or go. The action may use the map.
   */
  public void forEach(EntryConsumer action) {
    Objects.requireNonNull(action);
    list.forEach((hash, value) -> action.accept(mixer.keyOf(hash), value));
  }

  @Override
  public long size() {
    return list.size();
  }

  @Override
  public void close() {
    list.close();
    super.close();
  }
}
