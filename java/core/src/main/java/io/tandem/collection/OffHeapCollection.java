package io.tandem.collection;

import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the collections share: a capacity, a scheme of reclamation, and memory to be closed.
 *
 * <p>Any thread of the process may call any method. Every long is a legal element, key or value.
 * Operations are linearizable unless they say otherwise, and allocate nothing on the heap. What a
 * thread did before an insertion happens before another thread finds it. An insertion that is
 * refused as full changes nothing.
 *
 * <p>Under {@link Reclamation#HAZARD_POINTERS}, which is the default, and {@link
 * Reclamation#REFERENCE_COUNTS}, every operation is lock-free. Spare nodes cover at least 100
 * operations in progress at once; with many more, an insertion may be refused a little early. Under
 * the other schemes a stalled thread blocks no read or removal, but keeps memory from being reused.
 * When that has run out, insertions wait about half a second, once, and are then refused until the
 * thread goes on or ends. {@link LongHashMap} is lock-free under every scheme.
 *
 * <p>Once a collection is closed its operations throw {@link IllegalStateException}, as may one
 * that {@link #close} overtakes.
 */
public abstract sealed class OffHeapCollection implements AutoCloseable
    permits LongHashMap, LongQueue, LongSortedSet, LongStack {
  static final Reclamation DEFAULT_RECLAMATION = Reclamation.HAZARD_POINTERS;

  private static final int MAX_CAPACITY = 300_000_000;

  final int capacity;
  private final @Nullable NodeArena arena;
  private final Reclamation reclamation;

  OffHeapCollection(NodeArena arena, int capacity) {
    this.arena = arena;
    this.capacity = capacity;
    this.reclamation = arena.reclamation();
  }

  /** For a collection with no arena. It overrides both methods that use one. */
  OffHeapCollection(Reclamation reclamation, int capacity) {
    this.arena = null;
    this.capacity = capacity;
    this.reclamation = Objects.requireNonNull(reclamation, "reclamation");
  }

  final NodeArena arena() {
    return Objects.requireNonNull(arena);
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

  /** Returns the scheme. */
  public final Reclamation reclamation() {
    return reclamation;
  }

  /** Returns the number of elements or keys, in constant time. */
  public abstract long size();

  /** Returns whether the {@link #size} is 0. */
  public final boolean isEmpty() {
    return size() == 0;
  }

  /**
   * Says that the calling thread may not use this collection for a while. Under {@link
   * Reclamation#QUIESCENT_STATES} a thread must do so before it blocks or turns to other work, or
   * it counts as stalled. Its next operation undoes it. Under other schemes it has no effect.
   */
  public final void goOffline() {
    takeThreadOffline();
  }

  void takeThreadOffline() {
    arena().goOffline();
  }

  /**
   * Discards the contents and frees their memory. A collection that is never closed is left to the
   * collector. Closing again does nothing.
   */
  @Override
  public void close() {
    arena().close();
  }
}
