package io.tandem.reclaim;

import io.tandem.internal.memory.Region;
import io.tandem.internal.nodes.NodeWords;
import java.lang.invoke.VarHandle;
import java.util.Objects;

/**
 * The layout of an arena, with the roots first and then the nodes, and the checks of their numbers.
 * A root is numbered as if its one word were field 0 of a node. Where references are counted, the
 * count follows a node's last field.
 *
 * <p>A node's chain is LIVE from allocation to retirement, and otherwise links it into a magazine.
 * No list runs through the fields, so they keep their meaning for a late reader.
 */
final class Nodes extends NodeWords {
  /** Beyond the capacity: for threads' caches, and for nodes that are retired but not yet free. */
  static final int SPARE_NODES = 65_536;

  static final int FIRST_ROOT = 15;

  // These are below the roots, so no node or root has these numbers.
  private static final int LIVE = 1;
  private static final int POISON = 2;

  private static final int LINE_WORDS = Region.ALIGNMENT / Long.BYTES;

  private final int fields;
  private final int firstNode;
  private final boolean poisons = Boolean.getBoolean("tandem.reclaim.poison");

  /** Every number is below this. It is 0 after a close, so that a check tests both at once. */
  private int limit;

  /** A node takes {@code step} words. */
  Nodes(long capacity, int fields, int roots, long step) {
    super(
        firstNodeAfter(roots), (int) step, countFor(capacity, fields, roots, step), Guards.CACHES);
    this.fields = fields;
    firstNode = firstNodeAfter(roots);
    limit = words - fields;
  }

  private static int firstNodeAfter(int roots) {
    return (int) Math.min((roots / LINE_WORDS + 3L) * LINE_WORDS, Integer.MAX_VALUE);
  }

  private static int countFor(long capacity, int fields, int roots, long step) {
    if (capacity >= (Integer.MAX_VALUE - firstNodeAfter(roots)) / step - SPARE_NODES) {
      throw new IllegalArgumentException(
          "a capacity of %d, with %d fields and %d roots, exceeds an arena's limit of 16 GiB"
              .formatted(capacity, fields, roots));
    }
    return (int) capacity + SPARE_NODES;
  }

  /** Checks a node or a root, and the field of it that a user asks for. */
  int owner(int node, int field) {
    Objects.checkIndex(field, fields);
    if (node < FIRST_ROOT || node >= limit) {
      throw refusalOf(node);
    }
    return node;
  }

  /** Checks what a link is to point at. */
  int target(int node) {
    if (node < 0 || node >= limit) {
      throw refusalOf(node);
    }
    return node;
  }

  /** False for NONE and for the roots, which need no protection. */
  boolean isNode(int number) {
    return number >= firstNode;
  }

  /** Returns the sum. */
  long addToReferences(int node, long delta) {
    return getAndAdd(node, fields, delta) + delta;
  }

  boolean clearReferences(int node, long expected) {
    return compareAndSet(node, fields, expected, 0);
  }

  void beginLife(int node) {
    setChain(node, LIVE);
  }

  /** Puts the node in front of {@code chain}. */
  void endLife(int node, int chain) {
    if (!isNode(target(node)) || chain(node) != LIVE) {
      throw notLive(node);
    }
    setChain(node, chain);
  }

  /** Garbles every field, and leaves links pointing at a number that no check accepts. */
  void poisonIfAsked(int node) {
    if (poisons) {
      VarHandle.releaseFence(); // as for a reuse
      for (int field = 0; field < fields; field++) {
        setLink(node, field, POISON);
      }
    }
  }

  @Override
  public void checkOpen() {
    VarHandle.loadLoadFence(); // the caller's loads come before that of the flag
    if (limit == 0) {
      throw new IllegalStateException("the structure is closed");
    }
  }

  void close() {
    limit = 0;
    VarHandle.fullFence(); // a thread that reads the zeroes must also see the limit of 0
    freeWords();
  }

  private RuntimeException refusalOf(int node) {
    checkOpen();
    return node == POISON
        ? new IllegalStateException("a link was read from a node that had been freed")
        : new IndexOutOfBoundsException(node + " is not a node or a root of this arena");
  }

  private RuntimeException notLive(int node) {
    checkOpen();
    return new IllegalArgumentException(
        "node " + node + " was not allocated, or is already retired");
  }
}
