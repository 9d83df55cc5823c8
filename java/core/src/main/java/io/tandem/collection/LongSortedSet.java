package io.tandem.collection;

import io.tandem.internal.skiplist.SkipList;
import io.tandem.reclaim.Reclamation;
import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * A bounded set of longs in ascending order, with the contract of {@link ArenaCollection}. It is a
 * skip list, so the expected time of an operation grows with the logarithm of the size.
 *
 * <pre>{@code
 * try (LongSortedSet set = LongSortedSet.create(1000)) {
 *   set.add(7);
 *   set.add(-3);
 *   set.forEach(System.out::println); // -3, then 7
 * }
 * }</pre>
 *
 * <p>An addition or removal that another thread has in progress may count as an element, both in
 * {@link #size} and against the capacity.
 */
public final class LongSortedSet extends ArenaCollection {
  private final SkipList list;

  private LongSortedSet(Reclamation reclamation, int capacity) {
    super(SkipList.createArena(reclamation, capacity), capacity);
    list = new SkipList(arena, capacity, CollectionFullException::new);
  }

  /** Creates a set with hazard pointers. See {@link #create(Reclamation, long)}. */
  public static LongSortedSet create(long capacity) {
    return create(DEFAULT_RECLAMATION, capacity);
  }

  /**
   * Creates a set. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million @throws
   *     OutOfMemoryError if the system cannot reserve that much memory
   */
  public static LongSortedSet create(Reclamation reclamation, long capacity) {
    return new LongSortedSet(reclamation, checked(capacity));
  }

  /**
   * Adds an element, or returns false if it is already present.
   *
   * @throws CollectionFullException if it is new and there is no room
   */
  public boolean add(long element) {
    return list.add(element);
  }

  /** Removes an element, or returns false if it is absent. */
  public boolean remove(long element) {
    return list.remove(element);
  }

  /** Returns whether an element is present. */
  public boolean contains(long element) {
    return list.contains(element);
  }

  /**
   * Passes each element to the action, in strictly ascending order. The traversal is weakly
   * consistent: it visits every element that is present throughout, and may visit elements that are
   * added or removed meanwhile. The action may use the set.
   */
  public void forEach(LongConsumer action) {
    list.forEach(Objects.requireNonNull(action));
  }

  @Override
  public long size() {
    return list.size();
  }
}
