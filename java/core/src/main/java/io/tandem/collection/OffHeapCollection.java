package io.tandem.collection;

/**
 * The base of the collections, each of which has a fixed capacity and off-heap memory that {@link
 * #close} frees.
 *
 * <p>Any thread of the process may call any method. Every long is a legal element, key or value.
 * Operations are linearizable unless they say otherwise, and allocate nothing on the heap. What a
 * thread did before an insertion happens before another thread finds it. An insertion that is
 * refused as full changes nothing.
 *
 * <p>Once a collection is closed its operations throw {@link IllegalStateException}, as may one
 * that runs concurrently with {@link #close}.
 */
public abstract sealed class OffHeapCollection implements AutoCloseable
    permits ArenaCollection, LongHashMap {
  private static final int MAX_CAPACITY = 300_000_000;

  final int capacity;

  OffHeapCollection(int capacity) {
    this.capacity = capacity;
  }

  static int checked(long capacity) {
    if (capacity < 1 || capacity > MAX_CAPACITY) {
      throw new IllegalArgumentException(
          "a capacity of " + capacity + " is not between 1 and " + MAX_CAPACITY);
    }
    return (int) capacity;
  }

  /** Returns how many elements or keys it can hold. */
  public final long capacity() {
    return capacity;
  }

  /** Returns the number of elements or keys, in constant time. */
  public abstract long size();

  /** Returns whether the {@link #size} is 0. */
  public final boolean isEmpty() {
    return size() == 0;
  }

  /**
   * Discards the contents and frees their memory. A collection that is never closed is freed by the
   * garbage collector. Closing again does nothing.
   */
  @Override
  public abstract void close();
}
