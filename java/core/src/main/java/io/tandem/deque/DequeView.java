package io.tandem.deque;

import io.tandem.internal.views.SnapshotQueue;
import io.tandem.internal.views.SnapshotRetries;
import java.util.AbstractList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** {@link LongDeque#asDeque}. */
final class DequeView extends SnapshotQueue<Long> implements Deque<Long> {
  /** A copy has room for this many more elements than were last seen, and an eighth on top. */
  private static final int SPARE_ROOM = 64;

  private final LongDeque deque;

  private static final class Catcher implements LongConsumer {
    long element;

    @Override
    public void accept(long value) {
      element = value;
    }
  }

  /** Boxes an element only when it is asked for. */
  private static final class Copy extends AbstractList<Long> {
    private final long[] values;
    private final int size;

    Copy(long[] values, int size) {
      this.values = values;
      this.size = size;
    }

    @Override
    public Long get(int index) {
      return values[Objects.checkIndex(index, size)];
    }

    @Override
    public int size() {
      return size;
    }
  }

  DequeView(LongDeque deque) {
    this.deque = deque;
  }

  @Override
  public boolean offerFirst(Long element) {
    return deque.offerFirst(element);
  }

  @Override
  public boolean offerLast(Long element) {
    return deque.offerLast(element);
  }

  @Override
  public boolean offer(Long element) {
    return offerLast(element);
  }

  @Override
  public void addFirst(Long element) {
    checkAdded(offerFirst(element));
  }

  @Override
  public void addLast(Long element) {
    checkAdded(offerLast(element));
  }

  @Override
  public void push(Long element) {
    addFirst(element);
  }

  private void checkAdded(boolean added) {
    if (!added) {
      throw new IllegalStateException("the deque is full, at " + deque.capacity() + " elements");
    }
  }

  @Override
  public @Nullable Long pollFirst() {
    return pollAt(LongDeque.LEFT);
  }

  @Override
  public @Nullable Long pollLast() {
    return pollAt(LongDeque.RIGHT);
  }

  /** The element is boxed before it is taken, so that a full heap cannot lose it. */
  private @Nullable Long pollAt(int side) {
    Catcher catcher = new Catcher();
    Long expected = deque.unlessClosed(deque.peek(side, 0));
    long value = expected;
    if (!deque.poll(side, catcher)) {
      return null;
    }
    return catcher.element == value ? expected : boxOrPutBack(side, catcher.element);
  }

  /**
   * Boxes an element other than the one that was peeked. If the heap is full, it puts the element
   * back and throws. If the deque has meanwhile filled too, it retries until one of them has room.
   */
  private Long boxOrPutBack(int side, long taken) {
    while (true) {
      try {
        return taken;
      } catch (OutOfMemoryError e) {
        if (deque.unlessClosed(deque.offer(side, taken))) {
          throw e;
        }
      }
    }
  }

  @Override
  public @Nullable Long poll() {
    return pollFirst();
  }

  @Override
  public Long removeFirst() {
    return present(pollFirst());
  }

  @Override
  public Long removeLast() {
    return present(pollLast());
  }

  @Override
  public Long pop() {
    return removeFirst();
  }

  @Override
  public @Nullable Long peekFirst() {
    return peekAt(LongDeque.LEFT);
  }

  @Override
  public @Nullable Long peekLast() {
    return peekAt(LongDeque.RIGHT);
  }

  @Override
  public @Nullable Long peek() {
    return peekFirst();
  }

  /** Any long can be an element, so only the size can show that {@code ifEmpty} meant "empty". */
  private @Nullable Long peekAt(int side) {
    for (long ifEmpty = Long.MIN_VALUE; ; ifEmpty++) {
      long found = side == LongDeque.LEFT ? deque.peekFirst(ifEmpty) : deque.peekLast(ifEmpty);
      if (found != ifEmpty) {
        return found;
      }
      if (deque.isEmpty()) {
        return null;
      }
    }
  }

  @Override
  public Long getFirst() {
    return present(peekFirst());
  }

  @Override
  public Long getLast() {
    return present(peekLast());
  }

  private static Long present(@Nullable Long element) {
    if (element == null) {
      throw new NoSuchElementException("the deque is empty");
    }
    return element;
  }

  @Override
  public int size() {
    return (int) deque.size();
  }

  /** Bounded, so that other threads' offers cannot keep it going. */
  @Override
  public void clear() {
    int left = size();
    while (left > 0 && deque.pollFirst(unused -> {})) {
      left--;
    }
  }

  @Override
  protected List<Long> snapshot() {
    long[] values = roomFor(0);
    SnapshotRetries retries = new SnapshotRetries();
    while (true) {
      int size = (int) deque.unlessClosed(deque.tryCopy(values));
      if (size == LongDeque.STALE) {
        retries.awaitNextTry();
      } else if (size > values.length) {
        values = roomFor(size);
      } else {
        return new Copy(values, size);
      }
    }
  }

  private long[] roomFor(long size) {
    return new long[(int) Math.min(size + size / 8 + SPARE_ROOM, deque.capacity())];
  }

  @Override
  public Iterator<Long> descendingIterator() {
    return iterate(true);
  }

  @Override
  public boolean removeFirstOccurrence(Object element) {
    throw onlyEnds();
  }

  @Override
  public boolean removeLastOccurrence(Object element) {
    throw onlyEnds();
  }
}
