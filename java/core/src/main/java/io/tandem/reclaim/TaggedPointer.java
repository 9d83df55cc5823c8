package io.tandem.reclaim;

import io.tandem.internal.nodes.NodeWords;

/**
 * Decodes the long that a link holds. Any thread may call these functions.
 *
 * <pre>
 * 63       32   31   30        0
 * | tag      | mark | node     |
 * </pre>
 *
 * <p>The tag grows by one with each change of the link, and outlives the reuse of the link's node.
 * So a link that holds the same pointer twice has not changed in between, unless it changed an
 * exact multiple of 2<sup>32</sup> times. The mark means what the structure wants it to.
 */
public final class TaggedPointer {
  private static final long MARK = 1L << 31;

  private TaggedPointer() {}

  /** Returns the node that is pointed at, or {@link NodeArena#NONE}. */
  public static int node(long pointer) {
    return (int) pointer & Integer.MAX_VALUE;
  }

  /** Returns whether the mark is set. */
  public static boolean isMarked(long pointer) {
    return (int) pointer < 0;
  }

  /** Returns the value that replaces {@code pointer} in its link, with the next tag. */
  static long next(long pointer, int node, boolean marked) {
    return NodeWords.nextPointer(pointer, node) + (marked ? MARK : 0);
  }
}
