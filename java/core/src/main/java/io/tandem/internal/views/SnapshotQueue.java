package io.tandem.internal.views;

import java.util.AbstractQueue;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Predicate;

/** A queue that changes only at its ends, and whose bulk reads each work on one snapshot. */
public abstract class SnapshotQueue<E> extends AbstractQueue<E> {
  /**
   * Returns the elements as they were at one moment, first to last.
   *
   * @throws java.util.ConcurrentModificationException if the queue changes too fast to be copied
   */
  protected abstract List<E> snapshot();

  @Override
  public final Iterator<E> iterator() {
    return iterate(false);
  }

  protected final Iterator<E> iterate(boolean descending) {
    List<E> elements = snapshot();
    ListIterator<E> cursor = elements.listIterator(descending ? elements.size() : 0);
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return descending ? cursor.hasPrevious() : cursor.hasNext();
      }

      @Override
      public E next() {
        return descending ? cursor.previous() : cursor.next();
      }

      @Override
      public void remove() {
        throw onlyEnds();
      }
    };
  }

  /**
   * The inherited spliterator assumes that {@code size()} matches the snapshot, which it may not.
   */
  @Override
  public final Spliterator<E> spliterator() {
    return Spliterators.spliterator(
        this, Spliterator.ORDERED | Spliterator.NONNULL | Spliterator.CONCURRENT);
  }

  @Override
  public final boolean containsAll(Collection<?> elements) {
    return elements == this || snapshot().containsAll(elements);
  }

  @Override
  public final boolean remove(Object element) {
    throw onlyEnds();
  }

  @Override
  public final boolean removeIf(Predicate<? super E> filter) {
    throw onlyEnds();
  }

  @Override
  public final boolean removeAll(Collection<?> elements) {
    throw onlyEnds();
  }

  @Override
  public final boolean retainAll(Collection<?> elements) {
    throw onlyEnds();
  }

  protected static UnsupportedOperationException onlyEnds() {
    return new UnsupportedOperationException(
        "elements cannot be removed from the middle of this queue; poll it instead");
  }

  /** Logs and debuggers call this at any time, so it describes a failure instead of throwing. */
  @Override
  public final String toString() {
    try {
      return snapshot().toString();
    } catch (RuntimeException e) {
      return "[not listed: " + e + "]";
    }
  }
}
