package io.tandem.deque;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import io.tandem.internal.nodes.NodePool;
import io.tandem.internal.threads.ThreadSlots;
import java.nio.ByteOrder;

/**
 * JAVA's nodes, each known by the index of its first int.
 *
 * <pre>
 * 0                   8                   16      24      28      32
 * | left: node, count | right: node, count | value | below | chain |
 * </pre>
 *
 * The last two belong to the pool, while the node is free. Node 0 stands for "none".
 *
 * <p>Fields are read plainly, even from stale snapshots: nothing read is trusted until the header
 * has been found unchanged. Accesses need no check, by IN_ARENA, which zeroed nodes keep too.
 */
final class JavaNodes extends NodePool {
  static final int MAX_CAPACITY = 33_000_000;

  private static final int NODE_INTS = 8;
  private static final int VALUE = 4;
  private static final int BELOW = 6;
  private static final int CHAIN = 7;

  /** Where the lower half of a link, which is its target, lies within it. */
  private static final int TARGET = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 0 : 1;

  private final Region arena;
  private final long address;

  JavaNodes(Region arena, int count, SideCache[] caches) {
    super(NODE_INTS, NODE_INTS, count, caches);
    this.arena = arena;
    address = arena.address();
    RawMemory.link();
  }

  static long bytesFor(int count) {
    return (count + 1L) * NODE_INTS * Integer.BYTES;
  }

  /** A slot has a cache for each side. */
  static int cacheAt(int slot, int side) {
    return slot == ThreadSlots.NONE ? ThreadSlots.NONE : 2 * slot + side;
  }

  int neighbour(int node, int side) {
    return intAt(node, 2 * side + TARGET);
  }

  /**
   * REPAIR_COUNTED needs no count here: a helper can be late only for a link that has been
   * repaired.
   */
  void setNeighbour(int node, int side, int target) {
    setInt(node, 2 * side + TARGET, target);
  }

  /**
   * Returns {@code count:32 | node:32}. Acquire: a repair that we see precedes our own header CAS.
   */
  long link(int node, int side) {
    return RawMemory.getLongVolatile(arena, addressOf(node, 2 * side));
  }

  boolean repairLink(int node, int side, long found, int target) {
    long counted = (found | 0xffff_ffffL) + 1 + target;
    return RawMemory.compareAndSetLong(arena, addressOf(node, 2 * side), found, counted);
  }

  long value(int node) {
    return RawMemory.getLong(arena, addressOf(node, VALUE));
  }

  void setValue(int node, long value) {
    RawMemory.putLong(arena, addressOf(node, VALUE), value);
  }

  @Override
  public int chain(int node) {
    return intAt(node, CHAIN);
  }

  @Override
  public void setChain(int node, int next) {
    setInt(node, CHAIN, next);
  }

  @Override
  public int below(int magazine) {
    return intAt(magazine, BELOW);
  }

  @Override
  public void setBelow(int magazine, int below) {
    setInt(magazine, BELOW, below);
  }

  private int intAt(int node, int field) {
    return RawMemory.getInt(arena, addressOf(node, field));
  }

  private void setInt(int node, int field, int value) {
    RawMemory.putInt(arena, addressOf(node, field), value);
  }

  private long addressOf(int node, int field) {
    return RawMemory.bounded(address) + (Integer.toUnsignedLong(node) + field) * Integer.BYTES;
  }

  /** Starts the count of every link that many steps short of its wrap. */
  void ageLinks(int steps) {
    for (int node = NODE_INTS; node < arena.size() / Integer.BYTES; node += NODE_INTS) {
      RawMemory.putLong(arena, addressOf(node, 2 * LongDeque.LEFT), -(long) steps << 32);
      RawMemory.putLong(arena, addressOf(node, 2 * LongDeque.RIGHT), -(long) steps << 32);
    }
  }
}
