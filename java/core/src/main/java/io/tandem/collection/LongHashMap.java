package io.tandem.collection;

import io.tandem.internal.table.Change;
import io.tandem.internal.table.KeyMixer;
import io.tandem.internal.table.Lookup;
import io.tandem.internal.table.Table;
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
 *
 * <p>The map is lock-free. It reuses memory at once, and so needs no scheme of reclamation. A
 * stalled thread takes up at most one key of the capacity. The map has spare memory for about
 * 10,000 calls in progress at once; further calls may have to wait until one of those ends.
 */
public final class LongHashMap extends OffHeapCollection {
  private final long seed = ThreadLocalRandom.current().nextLong();
  private final Table table;
  private final Lookup lookup;

  private LongHashMap(int capacity) {
    super(capacity);
    table = new Table(capacity, CollectionFullException::new);
    lookup = table.lookup();
  }

  /**
   * Creates a map. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million @throws
   *     OutOfMemoryError if the system cannot reserve that much memory
   */
  public static LongHashMap create(long capacity) {
    return new LongHashMap(checked(capacity));
  }

  /** Returns a key's value, or {@code ifAbsent}. */
  public long get(long key, long ifAbsent) {
    return lookup.get(hashOf(key), ifAbsent);
  }

  /** Returns whether a key is present. */
  public boolean containsKey(long key) {
    return lookup.contains(hashOf(key));
  }

  /**
   * Gives a key a value, and returns whether the key is new.
   *
   * @throws CollectionFullException if it is new and there is no room
   */
  public boolean put(long key, long value) {
    return apply(Change.PUT, key, value) != 0;
  }

  /**
   * Adds a key with a value, or returns false if the key is already present.
   *
   * @throws CollectionFullException if it is new and there is no room
   */
  public boolean putIfAbsent(long key, long value) {
    return apply(Change.PUT_IF_ABSENT, key, value) != 0;
  }

  /** Replaces a key's value, or returns false if the key is absent. */
  public boolean replace(long key, long value) {
    return apply(Change.REPLACE, key, value) != 0;
  }

  /** Replaces a key's value if it equals {@code expected}, and returns whether it did. */
  public boolean replace(long key, long expected, long value) {
    return table.apply(Change.REPLACE_IF_EXPECTED, hashOf(key), expected, value) != 0;
  }

  /**
   * Adds to a key's value, and returns the value that it had. An absent key counts as 0, and is
   * inserted. The sum wraps around, and a key whose value becomes 0 stays.
   *
   * @throws CollectionFullException if the key is new and there is no room
   */
  public long getAndAdd(long key, long delta) {
    return apply(Change.ADD, key, delta);
  }

  /** Removes a key, or returns false if it is absent. */
  public boolean remove(long key) {
    return apply(Change.REMOVE, key, 0) != 0;
  }

  /**
   * Passes each entry to the action, in no particular order. The traversal is weakly consistent: it
   * visits every key that is present throughout, with a value that the key had during the
   * traversal, and may visit keys that are added or removed meanwhile. No key is visited twice. The
   * action may use the map.
   */
  public void forEach(EntryConsumer action) {
    Objects.requireNonNull(action);
    table.forEach((hash, value) -> action.accept(KeyMixer.keyOf(hash, seed), value));
  }

  @Override
  public long size() {
    return table.size();
  }

  @Override
  public void close() {
    table.close();
  }

  private long hashOf(long key) {
    return KeyMixer.hashOf(key, seed);
  }

  private long apply(Change change, long key, long operand) {
    return table.apply(change, hashOf(key), /* expected= */ 0, operand);
  }
}
