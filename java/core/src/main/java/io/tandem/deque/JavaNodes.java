package io.tandem.deque;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The layout of JAVA's arena, whose nodes are those of COMPACT.
 *
 * <pre>
 * 0                   8                   16      24         28      32
 * | left: node, count | right: node, count | value | below    | chain |
 * </pre>
 *
 * The last two belong to the pool, while the node is free. Node 0 stands for "none".
 *
 * <p>Fields are read plainly, even from stale snapshots: nothing read is trusted until the header
 * has been found unchanged.
 */
final class JavaNodes {
  static final int NONE = 0;

  static final int MAX_CAPACITY = 33_000_000;
  static final int NODE_BYTES = 32;
  static final int FIRST_NODE = 32;

  private static final int VALUE = 16;
  private static final int BELOW = 24;
  private static final int CHAIN = 28;

  /** Where the lower half of a link, which is its target, lies within it. */
  private static final int TARGET = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 0 : 4;

  private JavaNodes() {}

  static int linkOffset(int node, int side) {
    return node * NODE_BYTES + side * Long.BYTES;
  }

  /** A word of {@code count:32 | node:32}, with the next count and another node. */
  static long relinked(long link, int target) {
    return (link | 0xffff_ffffL) + 1 + target;
  }

  static int neighbour(ByteBuffer arena, int node, int side) {
    return arena.getInt(linkOffset(node, side) + TARGET);
  }

  /**
   * The count stays: a helper can be late only for a link that has been repaired, and so counted.
   */
  static void setNeighbour(ByteBuffer arena, int node, int side, int target) {
    arena.putInt(linkOffset(node, side) + TARGET, target);
  }

  static long value(ByteBuffer arena, int node) {
    return arena.getLong(node * NODE_BYTES + VALUE);
  }

  static void setValue(ByteBuffer arena, int node, long value) {
    arena.putLong(node * NODE_BYTES + VALUE, value);
  }

  static int below(ByteBuffer arena, int node) {
    return arena.getInt(node * NODE_BYTES + BELOW);
  }

  static void setBelow(ByteBuffer arena, int node, int below) {
    arena.putInt(node * NODE_BYTES + BELOW, below);
  }

  static int chain(ByteBuffer arena, int node) {
    return arena.getInt(node * NODE_BYTES + CHAIN);
  }

  static void setChain(ByteBuffer arena, int node, int chain) {
    arena.putInt(node * NODE_BYTES + CHAIN, chain);
  }
}
