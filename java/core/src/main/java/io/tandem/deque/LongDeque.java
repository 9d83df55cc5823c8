package io.tandem.deque;

import io.tandem.internal.threads.Backoff;
import io.tandem.internal.threads.ThreadSlots;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.Deque;
import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * A bounded deque of longs, off-heap, for the threads of one process.
 *
 * <pre>{@code
 * try (LongDeque deque = LongDeque.create(1_000_000)) {
 *   deque.offerLast(42);
 *   long first = deque.pollFirst(-1); // 42, or -1 had it been empty
 * }
 * }</pre>
 *
 * <p>Any thread may call any method, and none allocates. Every long is a legal element. Operations
 * are linearizable, and what a thread did before offering an element happens before another polls
 * or peeks it. Every engine but {@link Engine#PAPER} is lock-free, for up to 192 threads stopped in
 * mid-operation at once; beyond that, an offer to a nearly full deque may wait for one to go on.
 *
 * <p>Once the deque is closed its operations throw {@link IllegalStateException}, as may one that
 * races with {@link #close}.
 */
public abstract sealed class LongDeque implements AutoCloseable permits JavaDeque, NativeDeque {
  static final int LEFT = 0;
  static final int RIGHT = 1;

  /** The result of an attempt that failed because another thread changed the deque. */
  static final int STALE = -1;

  /** How many node caches, and calls without one, the spare nodes provide for. */
  static final int THREADS = 256;

  private final Engine engine;
  final int capacity;
  final Tuning tuning = Tuning.current();
  final ThreadSlots slots = new ThreadSlots();
  private final Backoff backoff = new Backoff(tuning.backoffMinNanos(), tuning.backoffMaxNanos());
  private volatile boolean closed;

  LongDeque(Engine engine, int capacity) {
    this.engine = engine;
    this.capacity = capacity;
  }

  /**
   * Creates a deque on the best engine for this host: the one that tuning chose, or else {@link
   * Engine#JAVA}, or beyond its capacity {@link Engine#COMPACT}. Where the native library cannot be
   * loaded it is always JAVA, and {@link Engine#unsupportedReason} of the others says why.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and the engine's limit
   */
  public static LongDeque create(long capacity) {
    Engine preferred = Tuning.current().engine();
    if (capacity <= preferred.maxCapacity() && preferred.isSupported()) {
      return create(preferred, capacity);
    }
    boolean needsNative = capacity > Engine.JAVA.maxCapacity() && Engine.COMPACT.isSupported();
    return create(needsNative ? Engine.COMPACT : Engine.JAVA, capacity);
  }

  /**
   * Creates a deque on the given engine. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and the engine's limit
   * @throws UnsupportedOperationException if the engine does not work on this host
   * @throws OutOfMemoryError if the system will not promise that much memory
   */
  public static LongDeque create(Engine engine, long capacity) {
    if (capacity < 1 || capacity > engine.maxCapacity()) {
      throw new IllegalArgumentException(
          "a capacity of %d is not between 1 and %d, the limit of %s"
              .formatted(capacity, engine.maxCapacity(), engine));
    }
    String reason = engine.unsupportedReason().orElse(null);
    if (reason != null) {
      throw new UnsupportedOperationException(
          "the " + engine + " engine cannot be used: " + reason);
    }
    return engine == Engine.JAVA
        ? new JavaDeque((int) capacity)
        : new NativeDeque(engine, (int) capacity);
  }

  /** Returns the engine. */
  public final Engine engine() {
    return engine;
  }

  /** Returns exactly how many elements the deque can hold. */
  public final long capacity() {
    return capacity;
  }

  /** Adds an element at the front, or returns false if the deque is full. */
  public final boolean offerFirst(long value) {
    return unlessClosed(offer(LEFT, value));
  }

  /**
   * Offers {@code length} elements at the front, one after another, so that the last of them ends
   * up first. Returns how many fitted. Other threads' operations may fall between them.
   */
  public final int offerFirst(long[] source, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, source.length);
    return (int) unlessClosed(offerBatch(LEFT, source, offset, length));
  }

  /** Adds an element at the back, or returns false if the deque is full. */
  public final boolean offerLast(long value) {
    return unlessClosed(offer(RIGHT, value));
  }

  /**
   * Offers {@code length} elements at the back, one after another, and returns how many fitted.
   * Other threads' operations may fall between them.
   */
  public final int offerLast(long[] source, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, source.length);
    return (int) unlessClosed(offerBatch(RIGHT, source, offset, length));
  }

  /** Removes and returns the first element, or returns {@code ifEmpty}. */
  public final long pollFirst(long ifEmpty) {
    return unlessClosed(poll(LEFT, ifEmpty));
  }

  /** Removes the first element and then passes it on, or returns false if there is none. */
  public final boolean pollFirst(LongConsumer consumer) {
    return poll(LEFT, Objects.requireNonNull(consumer));
  }

  /**
   * Polls at the front until it has {@code length} elements or finds the deque empty, and returns
   * how many it has. Other threads' operations may fall between them.
   */
  public final int pollFirst(long[] target, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, target.length);
    return (int) unlessClosed(pollBatch(LEFT, target, offset, length));
  }

  /** Removes and returns the last element, or returns {@code ifEmpty}. */
  public final long pollLast(long ifEmpty) {
    return unlessClosed(poll(RIGHT, ifEmpty));
  }

  /** Removes the last element and then passes it on, or returns false if there is none. */
  public final boolean pollLast(LongConsumer consumer) {
    return poll(RIGHT, Objects.requireNonNull(consumer));
  }

  /** As {@link #pollFirst(long[], int, int)}, at the back: the last element is stored first. */
  public final int pollLast(long[] target, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, target.length);
    return (int) unlessClosed(pollBatch(RIGHT, target, offset, length));
  }

  /** Returns the first element, or {@code ifEmpty}. */
  public final long peekFirst(long ifEmpty) {
    return unlessClosed(peek(LEFT, ifEmpty));
  }

  /** Returns the last element, or {@code ifEmpty}. */
  public final long peekLast(long ifEmpty) {
    return unlessClosed(peek(RIGHT, ifEmpty));
  }

  /** Returns the exact number of elements, in constant time. */
  public final long size() {
    return unlessClosed(count());
  }

  /** Returns whether there are no elements. */
  public final boolean isEmpty() {
    return size() == 0;
  }

  /**
   * Returns this deque as a {@link Deque}, with the same promises, except that it allocates to box
   * elements. It refuses null, and {@code add} throws {@link IllegalStateException} when it is
   * full.
   *
   * <p>The iterators, and all else that reads past the ends, such as {@code contains}, {@code
   * toArray} and {@code stream}, work on a copy of the elements as they were at one moment. Making
   * it blocks no other thread, but it must start again if the deque changes. After a quarter of a
   * second of failed attempts they throw {@link java.util.ConcurrentModificationException}; {@code
   * toString} says so instead.
   *
   * <p>Elements leave only at the ends: {@code remove(Object)} and similar methods, and an
   * iterator's {@code remove}, throw {@link UnsupportedOperationException}.
   */
  public final Deque<Long> asDeque() {
    return new DequeView(this);
  }

  /**
   * Discards the elements and frees their memory. A deque that is never closed is left to the
   * collector. Closing again does nothing.
   */
  @Override
  public final void close() {
    closed = true;
    slots.close();
    releaseMemory();
  }

  // A close zeroes the nodes under running operations, which then end with meaningless results. So
  // the flag is checked after an operation, not before it.
  final long unlessClosed(long result) {
    checkOpen();
    return result;
  }

  final boolean unlessClosed(boolean result) {
    checkOpen();
    return result;
  }

  final void checkOpen() {
    // One fence keeps the operation's loads before the flag's. The other keeps this
    // object, and so its memory, from the collector until now.
    VarHandle.loadLoadFence();
    if (closed) {
      throw new IllegalStateException("the deque is closed");
    }
    Reference.reachabilityFence(this);
  }

  /** Backs off after a lost race, unless the deque has been closed, and returns for how long. */
  final int retryLater(int lastDelay) {
    checkOpen();
    return backoff.backOff(lastDelay);
  }

  abstract boolean offer(int side, long value);

  abstract long poll(int side, long ifEmpty);

  /** Checks for a close itself, before the consumer is called. */
  abstract boolean poll(int side, LongConsumer consumer);

  abstract long peek(int side, long ifEmpty);

  abstract int offerBatch(int side, long[] source, int offset, int length);

  abstract int pollBatch(int side, long[] target, int offset, int length);

  abstract int count();

  /**
   * Tries once to copy the elements as they were at one moment, first to last. Returns their
   * number, or STALE. If they are more than the target holds, it copies none.
   */
  abstract int tryCopy(long[] target);

  abstract void releaseMemory();

  /** Starts every ABA count that many steps short of its wrap. Only for a deque not yet in use. */
  abstract void age(int steps);
}
