package io.tandem.deque;

import static io.tandem.internal.memory.Words.LONG;

import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.foreign.Unchecked;
import io.tandem.internal.memory.Region;
import io.tandem.internal.nodes.NodePool;
import io.tandem.internal.threads.ThreadSlots;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.LongBuffer;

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
 * has been found unchanged. Typed views do that with half the checks of a ByteBuffer, and a new JDK
 * with none. That is safe by IN_ARENA, which zeroed nodes keep too, and because each operation ends
 * with LongDeque's reachability fence.
 */
final class JavaNodes extends NodePool {
  static final int MAX_CAPACITY = 33_000_000;

  private static final int NODE_INTS = 8;
  private static final int VALUE = 4;
  private static final int BELOW = 6;
  private static final int CHAIN = 7;

  /** Where the lower half of a link, which is its target, lies within it. */
  private static final int TARGET = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 0 : 1;

  private final long address;
  private final ByteBuffer bytes;
  private final IntBuffer ints;
  private final LongBuffer longs;

  JavaNodes(Region arena, int count, SideCache[] caches) {
    super(NODE_INTS, NODE_INTS, count, caches);
    address = arena.address();
    bytes = arena.chunkAt(0);
    ints = bytes.asIntBuffer();
    longs = bytes.asLongBuffer();
    if (Foreign.IS_USABLE) {
      Unchecked.linkOn(address);
      Reference.reachabilityFence(arena);
    }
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
    return (long) LONG.getAcquire(bytes, linkOffset(node, side));
  }

  boolean repairLink(int node, int side, long found, int target) {
    long counted = (found | 0xffff_ffffL) + 1 + target;
    return (boolean) LONG.compareAndSet(bytes, linkOffset(node, side), found, counted);
  }

  private static int linkOffset(int node, int side) {
    return node * Integer.BYTES + side * Long.BYTES;
  }

  long value(int node) {
    return Foreign.IS_USABLE
        ? Unchecked.getLong(addressOf(node, VALUE))
        : longs.get((bounded(node) >> 1) + VALUE / 2);
  }

  void setValue(int node, long value) {
    if (Foreign.IS_USABLE) {
      Unchecked.setLong(addressOf(node, VALUE), value);
    } else {
      longs.put((bounded(node) >> 1) + VALUE / 2, value);
    }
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
    return Foreign.IS_USABLE
        ? Unchecked.getInt(addressOf(node, field))
        : ints.get(bounded(node) + field);
  }

  private void setInt(int node, int field, int value) {
    if (Foreign.IS_USABLE) {
      Unchecked.setInt(addressOf(node, field), value);
    } else {
      ints.put(bounded(node) + field, value);
    }
  }

  /** Returns the node unchanged, but shows the compiler that its fields have no negative index. */
  private static int bounded(int node) {
    return node & (Integer.MAX_VALUE & -NODE_INTS);
  }

  private long addressOf(int node, int field) {
    return Unchecked.bounded(address) + (Integer.toUnsignedLong(node) + field) * Integer.BYTES;
  }

  /** Starts the count of every link that many steps short of its wrap. */
  void ageLinks(int steps) {
    for (int node = NODE_INTS; node < ints.capacity(); node += NODE_INTS) {
      LONG.set(bytes, linkOffset(node, LongDeque.LEFT), -(long) steps << 32);
      LONG.set(bytes, linkOffset(node, LongDeque.RIGHT), -(long) steps << 32);
    }
  }
}
