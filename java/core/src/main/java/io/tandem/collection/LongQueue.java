package io.tandem.collection;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.internal.nodes.Arenas;
import io.tandem.internal.nodes.NodeSupply;
import io.tandem.internal.nodes.NodeWords;
import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * A bounded first-in, first-out queue of longs, with the contract of {@link ArenaCollection}.
 *
 * <pre>{@code
 * try (LongQueue queue = LongQueue.create(1000)) {
 *   queue.offer(42);
 *   long first = queue.poll(-1); // 42, or -1 had it been empty
 * }
 * }</pre>
 */
public final class LongQueue extends ArenaCollection {
  /*
   * Michael and Scott's queue. The head is a dummy node, whose value has already been taken. An
   * offer takes effect when it links its node after the last, and a poll when it moves the head.
   * The tail may lag by one node, and any thread that sees this advances it; the head never passes
   * it.
   *
   * As in their paper, an offer or a poll reads nodes without protecting them, and so needs no
   * fence. It uses what it read only after the tag of the head or the tail has shown that the node
   * was still in the queue.
   *
   * A node's COUNTS field is position:32 | room:32. Positions count up, so the two ends give an
   * exact size. The room is how many more offers are sure to fit, so an offer seldom reads the
   * head.
   */

  private static final int NEXT = 0;
  private static final int VALUE = Removal.VALUE;
  private static final int COUNTS = 2;
  private static final int ROOTS_APART = 16;

  private final NodeWords words = Arenas.get().wordsOf(arena);
  private final NodeSupply supply = Arenas.get().supplyOf(arena);
  private final int head = arena.root(0);
  private final int tail = arena.root(ROOTS_APART);

  private LongQueue(Reclamation reclamation, int capacity) {
    super(NodeArena.create(reclamation, capacity, COUNTS + 1, ROOTS_APART + 1), capacity);
    int first = supply.allocate();
    words.setPlain(first, COUNTS, counts(Integer.MAX_VALUE - 100, 0)); // so that tests see it wrap
    words.setLink(head, NEXT, first);
    words.setLink(tail, NEXT, first);
  }

  /** Creates a queue with hazard pointers. See {@link #create(Reclamation, long)}. */
  public static LongQueue create(long capacity) {
    return create(DEFAULT_RECLAMATION, capacity);
  }

  /**
   * Creates a queue. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million @throws
   *     OutOfMemoryError if the system cannot reserve that much memory
   */
  public static LongQueue create(Reclamation reclamation, long capacity) {
    return new LongQueue(reclamation, checked(capacity));
  }

  /** Adds an element at the back, or returns false if the queue is full. */
  public boolean offer(long value) {
    int node = supply.allocate();
    if (node == NONE) {
      return false;
    }
    words.setPlain(node, VALUE, value);
    words.setLink(node, NEXT, NONE);
    return append(node);
  }

  /** Removes and returns the first element, or returns {@code ifEmpty}. */
  public long poll(long ifEmpty) {
    return Removal.take(words, supply, advanceHead(), ifEmpty);
  }

  /** Removes the first element and passes it to the consumer, or returns false if there is none. */
  public boolean poll(LongConsumer consumer) {
    Objects.requireNonNull(consumer);
    return Removal.take(words, supply, advanceHead(), consumer);
  }

  @Override
  public long size() {
    try (Guard guard = arena.guard()) {
      for (; ; guard.backOff()) {
        long seen = guard.protect(0, tail, NEXT);
        int size = sizeUpTo(words.getPlain(node(seen), COUNTS));
        int beyond = node(words.getVolatile(node(seen), NEXT));
        if (beyond == NONE) {
          return size;
        }
        words.compareAndSetLink(tail, NEXT, seen, beyond);
      }
    } finally {
      arena.goOffline(); // as NodeSupply requires
    }
  }

  private boolean append(int node) {
    NodeWords words = this.words; // a fence would make the compiler load the field again
    for (; ; supply.backOff()) {
      long seen = words.getAcquire(tail, NEXT);
      int last = node(seen);
      long counts = words.getPlain(last, COUNTS);
      int room = roomOf(counts) > 0 ? roomOf(counts) : capacity - sizeUpTo(counts);
      long link = words.getAcquire(last, NEXT);
      // That acquire also orders the load of COUNTS before this one.
      if (words.getPlain(tail, NEXT) != seen) {
        continue;
      }
      if (node(link) != NONE) {
        words.compareAndSetLink(tail, NEXT, seen, node(link));
        continue;
      }
      if (room == 0) {
        if (!words.isStill(last, NEXT, link)) {
          continue;
        }
        supply.retire(node);
        return false;
      }
      words.setPlain(node, COUNTS, counts(positionOf(counts) + 1, room - 1));
      if (words.compareAndSetLink(last, NEXT, link, node)) {
        words.compareAndSetLink(tail, NEXT, seen, node);
        return true;
      }
    }
  }

  /** Returns the old head, into which it has moved the element, or NONE if the queue is empty. */
  private int advanceHead() {
    NodeWords words = this.words;
    for (; ; supply.backOff()) {
      long seen = words.getAcquire(head, NEXT);
      int taken = node(seen);
      long link = words.getAcquire(taken, NEXT);
      int first = node(link);
      if (first == NONE) {
        if (words.isStill(taken, NEXT, link) && words.isStill(head, NEXT, seen)) {
          return NONE;
        }
        continue;
      }
      long value = words.getPlain(first, VALUE); // after the CAS, another poll may retire the node
      long seenTail = words.getAcquire(tail, NEXT);
      if (node(seenTail) == taken && words.isStill(head, NEXT, seen)) {
        words.compareAndSetLink(tail, NEXT, seenTail, first);
      }
      if (words.compareAndSetLink(head, NEXT, seen, first)) {
        words.setPlain(taken, VALUE, value);
        return taken;
      }
    }
  }

  /**
   * Returns the size at the moment when the head was read. The result is valid only if the caller
   * then finds that the node with these counts is still the last.
   */
  private int sizeUpTo(long counts) {
    while (true) {
      long seen = words.getAcquire(head, NEXT);
      int taken = positionOf(words.getPlain(node(seen), COUNTS));
      if (words.isStill(head, NEXT, seen)) {
        return positionOf(counts) - taken;
      }
    }
  }

  private static long counts(int position, int room) {
    return (long) position << 32 | room;
  }

  private static int positionOf(long counts) {
    return (int) (counts >> 32);
  }

  private static int roomOf(long counts) {
    return (int) counts;
  }
}
