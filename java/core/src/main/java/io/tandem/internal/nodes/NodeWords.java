package io.tandem.internal.nodes;

import static io.tandem.internal.memory.Words.LOADS_ARE_WHOLE;
import static io.tandem.internal.memory.Words.LONG;

import io.tandem.internal.memory.RawMemory;
import io.tandem.internal.memory.Region;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.Objects;

/**
 * An arena's memory: an array of 8-byte words, in which a node's number is the index of its header.
 *
 * <pre>
 * 0       4       8         16
 * | chain | below | field 0 | ...
 * </pre>
 *
 * An access checks only that it is inside the array. It does not notice a close, which zeroes the
 * words, so a caller must call {@link #checkOpen} before it reports what it read.
 */
public abstract class NodeWords extends NodePool {
  private static final int BELOW = 4;
  private static final int CACHE_LINE_WORDS = 8;

  /** An arena starts with this much in small pages, so that few nodes need little memory. */
  private static final int SMALL_BYTES = 4 << 20;

  protected final int words;
  private final Region region;
  private final long address;

  /** The pool's arguments are as for {@link NodePool}. */
  protected NodeWords(int firstNode, int step, int nodes, int slots) {
    super(firstNode, step, nodes, slots);
    words = firstNode + nodes * step + 1;
    region = Region.allocate((long) words * Long.BYTES);
    address = region.address();
    region.preferHugePages(SMALL_BYTES, region.size());
    RawMemory.link();
  }

  /** Returns the value that replaces {@code pointer}: the next tag, no mark, and {@code target}. */
  public static long nextPointer(long pointer, int target) {
    return (pointer | 0xffff_ffffL) + 1 + target;
  }

  /** Throws if the arena was closed before the loads that this thread has made. */
  public abstract void checkOpen();

  public final long getPlain(int node, int field) {
    return RawMemory.getLong(region, addressOf(wordOf(node, field)));
  }

  public static int lineOf(int node) {
    return node / CACHE_LINE_WORDS;
  }

  /** Brings a line into the CPU's cache, by reading a word of it. It may be beyond the arena. */
  public final long fetch(int line) {
    return RawMemory.getLong(region, addressOf(Math.min(line * CACHE_LINE_WORDS, words - 1)));
  }

  public final void setPlain(int node, int field, long value) {
    RawMemory.putLong(region, addressOf(wordOf(node, field)), value);
  }

  /**
   * Uses a fence to avoid a VarHandle's checks. The fence orders earlier loads as well as this one.
   */
  public final long getAcquire(int node, int field) {
    long value = LOADS_ARE_WHOLE ? getPlain(node, field) : getVolatile(node, field);
    VarHandle.acquireFence();
    return value;
  }

  public final long getVolatile(int node, int field) {
    return RawMemory.getLongVolatile(region, addressOf(wordOf(node, field)));
  }

  public final void setVolatile(int node, int field, long value) {
    long offset = offsetOf(wordOf(node, field));
    LONG.setVolatile(region.chunkAt(offset), Region.indexInChunk(offset), value);
    Reference.reachabilityFence(this); // a VarHandle does not keep its buffer reachable
  }

  public final boolean compareAndSet(int node, int field, long expected, long value) {
    return RawMemory.compareAndSetLong(region, addressOf(wordOf(node, field)), expected, value);
  }

  public final long getAndAdd(int node, int field, long delta) {
    long offset = offsetOf(wordOf(node, field));
    long before = (long) LONG.getAndAdd(region.chunkAt(offset), Region.indexInChunk(offset), delta);
    Reference.reachabilityFence(this);
    return before;
  }

  public final void setLink(int node, int field, int target) {
    setPlain(node, field, nextPointer(getPlain(node, field), target));
  }

  public final boolean compareAndSetLink(int node, int field, long expected, int target) {
    return compareAndSet(node, field, expected, nextPointer(expected, target));
  }

  /**
   * Whether a link has held {@code seen} throughout the reads made since. It is sequentially
   * consistent, so an operation that changes nothing can take effect here.
   */
  public final boolean isStill(int node, int field, long seen) {
    VarHandle.loadLoadFence(); // those reads may be plain
    return getVolatile(node, field) == seen;
  }

  @Override
  public final int chain(int node) {
    return RawMemory.getInt(region, addressOf(node));
  }

  @Override
  public final void setChain(int node, int next) {
    RawMemory.putInt(region, addressOf(node), next);
  }

  @Override
  public final int below(int magazine) {
    return RawMemory.getInt(region, addressOf(magazine) + BELOW);
  }

  @Override
  public final void setBelow(int magazine, int below) {
    RawMemory.putInt(region, addressOf(magazine) + BELOW, below);
  }

  protected final void freeWords() {
    region.close();
  }

  private static int wordOf(int node, int field) {
    return node + 1 + field;
  }

  private long addressOf(int word) {
    return address + offsetOf(word);
  }

  private long offsetOf(int word) {
    return (long) Objects.checkIndex(word, words) * Long.BYTES;
  }
}
