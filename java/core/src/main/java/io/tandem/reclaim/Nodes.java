package io.tandem.reclaim;

import static io.tandem.internal.memory.Words.LONG;
import static io.tandem.internal.nodes.Arenas.wordOf;

import io.tandem.internal.memory.Region;
import io.tandem.internal.nodes.NodePool;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Objects;

/**
 * The layout of an arena: a row of 8-byte words, with the roots first and then the nodes. A node's
 * number is the index of its first word.
 *
 * <pre>
 * 0       4       8         16
 * | chain | below | field 0 | ... | references, where they are counted |
 * </pre>
 *
 * The chain is LIVE from allocation to retirement, and otherwise links the node into a bundle. No
 * list runs through the fields, so they keep their meaning for a late reader. A root is numbered as
 * if its one word were field 0 of a node.
 */
sealed class Nodes extends NodePool permits PackedNodes {
  /** Beyond the capacity: for threads' caches, and for nodes that are retired but not yet free. */
  static final int SPARE_NODES = 65_536;

  static final int FIRST_ROOT = 15;

  // These lie below the roots, and so are the numbers of nothing.
  private static final int LIVE = 1;
  private static final int POISON = 2;

  private static final int BELOW = 4;
  private static final int LINE_WORDS = Region.ALIGNMENT / Long.BYTES;
  private static final int CHUNK_WORDS = Region.CHUNK_BYTES / Long.BYTES;

  private final Region region;
  private final ByteBuffer firstChunk;
  private final int words;
  private final int fields;
  private final int firstNode;
  private final boolean poisons = Boolean.getBoolean("tandem.reclaim.poison");

  /**
   * The numbers below this lie wholly in the first chunk. It is 0 after a close, so that an access
   * tests both at once, and several accesses to one node test them only once.
   */
  private int nearLimit;

  /** A node takes {@code step} words. */
  Nodes(long capacity, int fields, int roots, long step) {
    super(
        firstNodeAfter(roots), (int) step, countFor(capacity, fields, roots, step), Guards.CACHES);
    this.fields = fields;
    firstNode = firstNodeAfter(roots);
    words = (int) (firstNode + (capacity + SPARE_NODES) * step + 1);
    nearLimit = Math.max(Math.min(words, CHUNK_WORDS) - fields, 1);
    region = Region.allocate((long) words * Long.BYTES);
    firstChunk = region.chunkAt(0);
    for (long offset = 0; offset < region.size(); offset += Region.CHUNK_BYTES) {
      region.chunkAt(offset).order(ByteOrder.nativeOrder());
    }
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

  LongBuffer firstWords() {
    return firstChunk.asLongBuffer();
  }

  /** Checks what a link is to point at. */
  int target(int node) {
    if (node < 0 || node >= words) {
      throw refusalOf(node);
    }
    return node;
  }

  /** False for NONE and for the roots, which need no protection. */
  boolean isNode(int number) {
    return number >= firstNode;
  }

  long getPlain(int node, int field) {
    return chunkOfField(node, field).getLong(indexOf(wordOf(node, field)));
  }

  void setPlain(int node, int field, long value) {
    chunkOfField(node, field).putLong(indexOf(wordOf(node, field)), value);
  }

  // A VarHandle does not keep the buffer, and so the memory, from the collector. The fences do.
  long getVolatile(int node, int field) {
    long value = (long) LONG.getVolatile(chunkOfField(node, field), indexOf(wordOf(node, field)));
    Reference.reachabilityFence(this);
    return value;
  }

  void setVolatile(int node, int field, long value) {
    LONG.setVolatile(chunkOfField(node, field), indexOf(wordOf(node, field)), value);
    Reference.reachabilityFence(this);
  }

  boolean compareAndSet(int node, int field, long expected, long value) {
    return swap(chunkOfField(node, field), wordOf(node, field), expected, value);
  }

  /** Returns the sum. */
  long addToReferences(int node, long delta) {
    int word = wordOf(node, fields);
    long before = (long) LONG.getAndAdd(chunkOfWord(word), indexOf(word), delta);
    Reference.reachabilityFence(this);
    return before + delta;
  }

  boolean clearReferences(int node, long expected) {
    int word = wordOf(node, fields);
    return swap(chunkOfWord(word), word, expected, 0);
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

  /** Garbles every field, and leaves links pointing at a number that no access accepts. */
  void poisonIfAsked(int node) {
    if (poisons) {
      VarHandle.releaseFence(); // as for a reuse
      for (int field = 0; field < fields; field++) {
        setPlain(node, field, TaggedPointer.next(getPlain(node, field), POISON, false));
      }
    }
  }

  @Override
  public int chain(int node) {
    return chunkOf(node).getInt(indexOf(node));
  }

  @Override
  public void setChain(int node, int next) {
    chunkOf(node).putInt(indexOf(node), next);
  }

  @Override
  protected int below(int bundle) {
    return chunkOf(bundle).getInt(indexOf(bundle) + BELOW);
  }

  @Override
  protected void setBelow(int bundle, int below) {
    chunkOf(bundle).putInt(indexOf(bundle) + BELOW, below);
  }

  /** A close zeroes the memory under running calls. This tells whether what they read was real. */
  void checkOpen() {
    VarHandle.loadLoadFence(); // their loads come before that of the flag
    if (nearLimit == 0) {
      throw new IllegalStateException("the structure is closed");
    }
  }

  void close() {
    nearLimit = 0;
    VarHandle.fullFence(); // whoever reads the zeroes must find that too
    region.close();
  }

  private boolean swap(ByteBuffer chunk, int word, long expected, long value) {
    boolean won = (boolean) LONG.compareAndSet(chunk, indexOf(word), expected, value);
    Reference.reachabilityFence(this);
    return won;
  }

  private ByteBuffer chunkOf(int node) {
    return node < nearLimit ? firstChunk : chunkOfWord(node);
  }

  private ByteBuffer chunkOfField(int node, int field) {
    Objects.checkIndex(field, fields);
    if (node < FIRST_ROOT) {
      throw refusalOf(node);
    }
    return node < nearLimit ? firstChunk : chunkOfWord(wordOf(target(node), field));
  }

  private ByteBuffer chunkOfWord(int word) {
    if (nearLimit == 0 || word < 0 || word >= words) {
      checkOpen();
      throw new IndexOutOfBoundsException(
          "word %s is outside an arena of %d words"
              .formatted(Integer.toUnsignedString(word), words));
    }
    return region.chunkAt((long) word * Long.BYTES);
  }

  private static int indexOf(int word) {
    return (word & (CHUNK_WORDS - 1)) * Long.BYTES;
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
