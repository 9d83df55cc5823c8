package io.tandem.collection;

import static io.tandem.reclaim.NodeArena.NONE;
import static io.tandem.reclaim.TaggedPointer.node;

import io.tandem.reclaim.Guard;
import io.tandem.reclaim.NodeArena;
import io.tandem.reclaim.Reclamation;
import java.util.function.LongConsumer;

/**
 * A bounded last-in, first-out stack of longs, with the contract of {@link OffHeapCollection}.
 *
 * <pre>{@code
 * try (LongStack stack = LongStack.create(1000)) {
 *   stack.push(42);
 *   long top = stack.pop(-1); // 42, or -1 had it been empty
 * }
 * }</pre>
 */
public final class LongStack extends OffHeapCollection {
  /*
   * Treiber's stack. A push or pop takes effect at its CAS of the top. Each node knows its depth,
   * which gives an exact size with no counter to contend on. A push reads that depth unprotected,
   * since the top's tag vouches for it.
   */

  private static final int NEXT = 0;
  private static final int VALUE = Removal.VALUE;
  private static final int DEPTH = 2;

  private final int top = arena.root(0);

  private LongStack(Reclamation reclamation, int capacity) {
    super(NodeArena.create(reclamation, capacity, DEPTH + 1, 1), capacity);
  }

  /** Creates a stack with hazard pointers. See {@link #create(Reclamation, long)}. */
  public static LongStack create(long capacity) {
    return create(DEFAULT_RECLAMATION, capacity);
  }

  /**
   * Creates a stack. The system supplies its memory as it is first used.
   *
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million
   * @throws OutOfMemoryError if the system will not promise that much memory
   */
  public static LongStack create(Reclamation reclamation, long capacity) {
    return new LongStack(reclamation, checked(capacity));
  }

  /** Adds an element on top, or returns false if the stack is full. */
  public boolean push(long value) {
    try (Guard guard = arena.guard()) {
      int node = guard.allocate();
      if (node == NONE) {
        return false;
      }
      arena.setPlain(node, VALUE, value);
      for (; ; guard.backOff()) {
        long seen = arena.getVolatile(top, NEXT);
        long depth = depthOf(node(seen));
        if (depth < capacity) {
          arena.setPlain(node, DEPTH, depth + 1);
          arena.setLink(node, NEXT, node(seen));
          if (arena.compareAndSetLink(top, NEXT, seen, node)) {
            return true;
          }
        } else if (arena.validate(top, NEXT, seen)) {
          guard.retire(node);
          return false;
        }
      }
    }
  }

  /** Removes and returns the top element, or returns {@code ifEmpty}. */
  public long pop(long ifEmpty) {
    return Removal.take(this, LongStack::unlinkTop, ifEmpty);
  }

  /** Removes the top element and then passes it on, or returns false if there is none. */
  public boolean pop(LongConsumer consumer) {
    return Removal.take(this, LongStack::unlinkTop, consumer);
  }

  @Override
  public long size() {
    try (Guard guard = arena.guard()) {
      return depthOf(node(guard.protect(0, top, NEXT)));
    }
  }

  /** Returns the node, retired but still protected, or NONE. */
  private int unlinkTop(Guard guard) {
    for (; ; guard.backOff()) {
      long seen = guard.protect(0, top, NEXT);
      int node = node(seen);
      if (node == NONE) {
        return NONE;
      }
      if (arena.compareAndSetLink(top, NEXT, seen, node(arena.getPlain(node, NEXT)))) {
        guard.retire(node);
        return node;
      }
    }
  }

  private long depthOf(int node) {
    return node == NONE ? 0 : arena.getPlain(node, DEPTH);
  }
}
