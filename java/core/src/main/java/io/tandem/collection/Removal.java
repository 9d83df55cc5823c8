package io.tandem.collection;

import static io.tandem.reclaim.NodeArena.NONE;

import io.tandem.internal.nodes.NodeSupply;
import io.tandem.internal.nodes.NodeWords;
import java.util.function.LongConsumer;

/**
 * Takes the element out of a node that the stack or the queue has unlinked, and retires the node. A
 * node of NONE means that the collection was empty.
 */
final class Removal {
  /** The field of a node that holds its element. */
  static final int VALUE = 1;

  private Removal() {}

  static long take(NodeWords words, NodeSupply supply, int node, long ifEmpty) {
    if (node == NONE) {
      words.checkOpen();
      return ifEmpty;
    }
    long value = words.getPlain(node, VALUE);
    supply.retire(node); // which throws if a close has zeroed the value
    return value;
  }

  static boolean take(NodeWords words, NodeSupply supply, int node, LongConsumer consumer) {
    long value = take(words, supply, node, 0);
    if (node != NONE) {
      consumer.accept(value);
    }
    return node != NONE;
  }
}
