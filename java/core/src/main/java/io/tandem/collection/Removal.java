package io.tandem.collection;

import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.reclaim.Guard;
import java.util.Objects;
import java.util.function.LongConsumer;

/** The two ways in which the stack and the queue give up their next element. */
final class Removal {
  /** The field of a node that holds its element. */
  static final int VALUE = 1;

  /** It takes the collection as an argument, so that a method reference allocates nothing. */
  interface Unlinker<C> {
    /** Removes the next element, and returns its node, still protected, or NONE. */
    int unlink(C collection, Guard guard);
  }

  private Removal() {}

  static <C extends OffHeapCollection> long take(C from, Unlinker<C> unlinker, long ifEmpty) {
    try (Guard guard = from.arena.guard()) {
      int node = unlinker.unlink(from, guard);
      return node == NONE ? ifEmpty : from.arena.getPlain(node, VALUE);
    }
  }

  /** The consumer runs with no guard open, so a slow one pins nothing. */
  static <C extends OffHeapCollection> boolean take(
      C from, Unlinker<C> unlinker, LongConsumer consumer) {
    Objects.requireNonNull(consumer);
    long value;
    try (Guard guard = from.arena.guard()) {
      int node = unlinker.unlink(from, guard);
      if (node == NONE) {
        return false;
      }
      value = from.arena.getPlain(node, VALUE);
    }
    consumer.accept(value);
    return true;
  }
}
