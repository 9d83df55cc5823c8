package io.tandem.internal.nodes;

import static io.tandem.internal.memory.Words.LOADS_ARE_WHOLE;
import static io.tandem.internal.memory.Words.LONG;

import io.tandem.internal.foreign.Foreign;
import io.tandem.internal.foreign.Unchecked;
import io.tandem.internal.memory.Region;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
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
 *
 * <p>Neither an address nor a VarHandle keeps the memory reachable, so accesses are followed by
 * reachability fences.
 */
public abstract class NodeWords extends NodePool {
  private static final int BELOW = 4;
  private static final int CACHE_LINE_WORDS = 8;
  private static final int CHUNK_WORDS = Region.CHUNK_BYTES / Long.BYTES;

  /** An arena starts with this much in small pages, so that few nodes need little memory. */
  private static final int SMALL_BYTES = 4 << 20;

  protected final int words;
  private final Region region;
  private final ByteBuffer firstChunk;
  private final long address;

  /** The first chunk again, with fewer checks of a plain access. */
  private final LongBuffer firstWords;

  /** The pool's arguments are as for {@link NodePool}. */
  protected NodeWords(int firstNode, int step, int nodes, int slots) {
    super(firstNode, step, nodes, slots);
    words = firstNode + nodes * step + 1;
    region = Region.allocate((long) words * Long.BYTES);
    firstChunk = region.chunkAt(0);
    address = region.address();
    region.preferHugePages(SMALL_BYTES, region.size());
    firstWords = firstChunk.asLongBuffer();
    if (Foreign.IS_USABLE) {
      Unchecked.linkOn(address);
      Reference.reachabilityFence(region);
    }
  }

  /** Returns the value that replaces {@code pointer}: the next tag, no mark, and {@code target}. */
  public static long nextPointer(long pointer, int target) {
    return (pointer | 0xffff_ffffL) + 1 + target;
  }

  /** Throws if the arena was closed before the loads that this thread has made. */
  public abstract void checkOpen();

  /**
   * The mask lets the compiler fold the buffer's index into the load, whose latency limits the
   * speed of a search.
   */
  public final long getPlain(int node, int field) {
    int word = wordOf(node & (CHUNK_WORDS - 1), field);
    if (Foreign.IS_USABLE || (node & -CHUNK_WORDS) != 0 || !isInFirstChunk(word)) {
      return getWord(wordOf(node, field));
    }
    long value = firstWords.get(word);
    Reference.reachabilityFence(this);
    return value;
  }

  public static int lineOf(int node) {
    return node / CACHE_LINE_WORDS;
  }

  /** Brings a line into the CPU's cache, by reading a word of it. It may be beyond the arena. */
  public final long fetch(int line) {
    return getWord(Math.min(line * CACHE_LINE_WORDS, words - 1));
  }

  private long getWord(int word) {
    long value;
    if (Foreign.IS_USABLE) {
      value = Unchecked.getLong(addressOf(word));
    } else {
      value = isInFirstChunk(word) ? firstWords.get(word) : chunkOf(word).getLong(indexOf(word));
    }
    Reference.reachabilityFence(this);
    return value;
  }

  public final void setPlain(int node, int field, long value) {
    int word = wordOf(node, field);
    if (Foreign.IS_USABLE) {
      Unchecked.setLong(addressOf(word), value);
    } else if (isInFirstChunk(word)) {
      firstWords.put(word, value);
    } else {
      chunkOf(word).putLong(indexOf(word), value);
    }
    Reference.reachabilityFence(this);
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
    int word = wordOf(node, field);
    long value =
        Foreign.IS_USABLE
            ? (long) Unchecked.LONG.getVolatile(addressOf(word))
            : (long) LONG.getVolatile(chunkOf(word), indexOf(word));
    Reference.reachabilityFence(this);
    return value;
  }

  public final void setVolatile(int node, int field, long value) {
    int word = wordOf(node, field);
    LONG.setVolatile(chunkOf(word), indexOf(word), value);
    Reference.reachabilityFence(this);
  }

  public final boolean compareAndSet(int node, int field, long expected, long value) {
    int word = wordOf(node, field);
    boolean won =
        Foreign.IS_USABLE
            ? (boolean) Unchecked.LONG.compareAndSet(addressOf(word), expected, value)
            : (boolean) LONG.compareAndSet(chunkOf(word), indexOf(word), expected, value);
    Reference.reachabilityFence(this);
    return won;
  }

  public final long getAndAdd(int node, int field, long delta) {
    int word = wordOf(node, field);
    long before = (long) LONG.getAndAdd(chunkOf(word), indexOf(word), delta);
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
    int next =
        Foreign.IS_USABLE ? Unchecked.getInt(addressOf(node)) : chunkOf(node).getInt(indexOf(node));
    Reference.reachabilityFence(this);
    return next;
  }

  @Override
  public final void setChain(int node, int next) {
    if (Foreign.IS_USABLE) {
      Unchecked.setInt(addressOf(node), next);
    } else {
      chunkOf(node).putInt(indexOf(node), next);
    }
    Reference.reachabilityFence(this);
  }

  @Override
  public final int below(int magazine) {
    return chunkOf(magazine).getInt(indexOf(magazine) + BELOW);
  }

  @Override
  public final void setBelow(int magazine, int below) {
    chunkOf(magazine).putInt(indexOf(magazine) + BELOW, below);
  }

  protected final void freeWords() {
    region.close();
  }

  private static int wordOf(int node, int field) {
    return node + 1 + field;
  }

  /** The buffer makes the same test, which the compiler then drops. */
  private boolean isInFirstChunk(int word) {
    return word < firstWords.limit();
  }

  private long addressOf(int word) {
    return address + (long) Objects.checkIndex(word, words) * Long.BYTES;
  }

  /** A chunk checks the index within it, but a word beyond the last chunk must be caught here. */
  private ByteBuffer chunkOf(int word) {
    return word >= 0 && word < CHUNK_WORDS
        ? firstChunk
        : region.chunkAt((long) Objects.checkIndex(word, words) * Long.BYTES);
  }

  private static int indexOf(int word) {
    return (word & (CHUNK_WORDS - 1)) * Long.BYTES;
  }
}
