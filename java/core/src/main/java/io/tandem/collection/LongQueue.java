package io.tandem.collection;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.util.function.LongConsumer;

/**
 * A bounded first-in, first-out queue of longs, with the contract of {@link OffHeapCollection}.
 *
 * <pre>{@code
 * try (LongQueue queue = LongQueue.create(1000)) {
 *   queue.offer(42);
 *   long first = queue.poll(-1); // 42, or -1 had it been empty
 * }
 * }</pre>
 */
public final class LongQueue extends OffHeapCollection {
  /*
   * Michael and Scott's queue. The head is a node whose value has been taken. An offer takes effect
   * when it links its node after the last, and a poll when it moves the head. The tail may lag by
   * one node, and whoever sees that moves it on; the head never passes it. The old head is retired,
   * not freed, because other threads may be about to read its link.
   *
   * A node's place is position:32 | room:32. Positions count up, so the two ends give an exact size.
   * The room is how many more offers are sure to fit, so an offer seldom looks at the head.
   */

  private static final int NEXT = 0;
  private static final int VALUE = Removal.VALUE;
  private static final int PLACE = 2;
  private static final int ROOTS_APART = 16;

  private final int head = arena.root(0);
  private final int tail = arena.root(ROOTS_APART);

  private LongQueue(Reclamation reclamation, int capacity) {
    super(NodeArena.create(reclamation, capacity, PLACE + 1, ROOTS_APART + 1), capacity);
    try (Guard guard = arena.guard()) {
      int first = guard.allocate();
      arena.setPlain(first, PLACE, place(Integer.MAX_VALUE - 100, 0)); // so that tests see it wrap
      arena.setLink(head, NEXT, first);
      arena.setLink(tail, NEXT, first);
    }
  }

  /** Creates a queue with hazard pointers. See {@link #create(Reclamation, long)}. */
  public static LongQueue create(long capacity) {
    return create(DEFAULT_RECLAMATION, capacity);
  }

  /**
   * Creates a queue. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million
   * @throws OutOfMemoryError if the system will not promise that much memory
   */
  public static LongQueue create(Reclamation reclamation, long capacity) {
    return new LongQueue(reclamation, checked(capacity));
  }

  /** Adds an element at the back, or returns false if the queue is full. */
  public boolean offer(long value) {
    try (Guard guard = arena.guard()) {
      int node = guard.allocate();
      if (node == NONE) {
        return false;
      }
      arena.setPlain(node, VALUE, value);
      arena.setLink(node, NEXT, NONE);
      return append(guard, node);
    }
  }

  /** Removes and returns the first element, or returns {@code ifEmpty}. */
  public long poll(long ifEmpty) {
    return Removal.take(this, LongQueue::advanceHead, ifEmpty);
  }

  /** Removes the first element and then passes it on, or returns false if there is none. */
  public boolean poll(LongConsumer consumer) {
    return Removal.take(this, LongQueue::advanceHead, consumer);
  }

  @Override
  public long size() {
    try (Guard guard = arena.guard()) {
      for (; ; guard.backOff()) {
        long seen = guard.protect(0, tail, NEXT);
        int size = sizeUpTo(guard, node(seen));
        int beyond = node(arena.getVolatile(node(seen), NEXT));
        if (beyond == NONE) {
          return size;
        }
        arena.compareAndSetLink(tail, NEXT, seen, beyond);
      }
    }
  }

  private boolean append(Guard guard, int node) {
    for (; ; guard.backOff()) {
      long seen = guard.protect(0, tail, NEXT);
      int last = node(seen);
      long place = arena.getPlain(last, PLACE);
      int room = roomOf(place) > 0 ? roomOf(place) : capacity - sizeUpTo(guard, last);
      long link = arena.getVolatile(last, NEXT);
      if (node(link) != NONE) {
        arena.compareAndSetLink(tail, NEXT, seen, node(link));
        continue;
      }
      if (room == 0) {
        guard.retire(node);
        return false;
      }
      arena.setPlain(node, PLACE, place(positionOf(place) + 1, room - 1));
      if (arena.compareAndSetLink(last, NEXT, link, node)) {
        arena.compareAndSetLink(tail, NEXT, seen, node);
        return true;
      }
    }
  }

  /** Returns the new head, protected, or NONE if the queue is empty. */
  private int advanceHead(Guard guard) {
    for (; ; guard.backOff()) {
      long seen = guard.protect(0, head, NEXT);
      int first = node(guard.protect(1, node(seen), NEXT));
      if (first == NONE) {
        return NONE;
      }
      long seenTail = arena.getVolatile(tail, NEXT);
      if (node(seenTail) == node(seen)) {
        arena.compareAndSetLink(tail, NEXT, seenTail, first);
      }
      // Success also proves that the first node had not been retired when it was protected.
      if (arena.compareAndSetLink(head, NEXT, seen, first)) {
        guard.retire(node(seen));
        return first;
      }
    }
  }

  /** This was the size when it read the head, if {@code last} is afterwards found to be last. */
  private int sizeUpTo(Guard guard, int last) {
    int taken = node(guard.protect(1, head, NEXT));
    return positionOf(arena.getPlain(last, PLACE)) - positionOf(arena.getPlain(taken, PLACE));
  }

  private static long place(int position, int room) {
    return (long) position << 32 | room;
  }

  private static int positionOf(long place) {
    return (int) (place >> 32);
  }

  private static int roomOf(long place) {
    return (int) place;
  }
}
