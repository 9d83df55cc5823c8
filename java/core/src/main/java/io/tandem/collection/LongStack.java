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
 * A bounded last-in, first-out stack of longs, with the contract of {@link ArenaCollection}.
 *
 * <pre>{@code
 * try (LongStack stack = LongStack.create(1000)) {
 *   stack.push(42);
 *   long top = stack.pop(-1); // 42, or -1 had it been empty
 * }
 * }</pre>
 */
public final class LongStack extends ArenaCollection {
  /*
   * Treiber's stack. A push or pop takes effect at its CAS of the top. Each node stores its depth,
   * which gives an exact size with no counter to contend on. A push or pop reads the top node
   * without protecting it, and so needs no fence: if the node has been popped meanwhile, the top's
   * tag has changed and the CAS fails.
   */

  private static final int NEXT = 0;
  private static final int VALUE = Removal.VALUE;
  private static final int DEPTH = 2;

  private final NodeWords words = Arenas.get().wordsOf(arena);
  private final NodeSupply supply = Arenas.get().supplyOf(arena);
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
   * @throws IllegalArgumentException unless the capacity is between 1 and 300 million @throws
   *     OutOfMemoryError if the system cannot reserve that much memory
   */
  public static LongStack create(Reclamation reclamation, long capacity) {
    return new LongStack(reclamation, checked(capacity));
  }

  /** Adds an element on top, or returns false if the stack is full. */
  public boolean push(long value) {
    int node = supply.allocate();
    if (node == NONE) {
      return false;
    }
    NodeWords words = this.words; // a fence would make the compiler load the field again
    words.setPlain(node, VALUE, value);
    for (; ; supply.backOff()) {
      long seen = words.getAcquire(top, NEXT);
      long depth = depthOf(node(seen));
      if (depth < capacity) {
        words.setPlain(node, DEPTH, depth + 1);
        words.setLink(node, NEXT, node(seen));
        if (words.compareAndSetLink(top, NEXT, seen, node)) {
          return true;
        }
      } else if (words.isStill(top, NEXT, seen)) {
        supply.retire(node);
        return false;
      }
    }
  }

  /** Removes and returns the top element, or returns {@code ifEmpty}. */
  public long pop(long ifEmpty) {
    return Removal.take(words, supply, unlinkTop(), ifEmpty);
  }

  /** Removes the top element and passes it to the consumer, or returns false if there is none. */
  public boolean pop(LongConsumer consumer) {
    Objects.requireNonNull(consumer);
    return Removal.take(words, supply, unlinkTop(), consumer);
  }

  @Override
  public long size() {
    try (Guard guard = arena.guard()) {
      return depthOf(node(guard.protect(0, top, NEXT)));
    } finally {
      arena.goOffline(); // as NodeSupply requires
    }
  }

  /** Returns the node, which the caller must retire, or NONE. */
  private int unlinkTop() {
    NodeWords words = this.words;
    for (; ; supply.backOff()) {
      long seen = words.getAcquire(top, NEXT);
      int node = node(seen);
      if (node == NONE
          ? words.isStill(top, NEXT, seen)
          : words.compareAndSetLink(top, NEXT, seen, node(words.getPlain(node, NEXT)))) {
        return node;
      }
    }
  }

  private long depthOf(int node) {
    return node == NONE ? 0 : words.getPlain(node, DEPTH);
  }
}
