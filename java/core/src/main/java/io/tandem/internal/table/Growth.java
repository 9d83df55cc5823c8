package io.tandem.internal.table;

import static io.tandem.internal.table.Header.NOT_CREATED;
import static io.tandem.internal.table.Lines.NONE;
import static io.tandem.internal.table.Lines.WORDS;

import io.tandem.internal.foreign.OutOfLine;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * Doubles the table in place. A bucket of depth d has the hashes whose low d bits are its number.
 * Doubling only raises the table's depth, and a bucket is split by the next call that needs it.
 *
 * <p>A split freezes the parent, copies half of its entries to the child, and unfreezes the parent
 * with the other half. Any thread that finds a frozen bucket completes the split, so no thread
 * waits.
 *
 * <p>ONE_HOME: a hash is read and written only in an active bucket whose own depth covers it. The
 * parent is frozen from before its child is created until its new depth excludes the child's
 * hashes.
 */
final class Growth {
  /** From this depth on, the hashes of a bucket and of its descendants have the same lowest bit. */
  private static final int FIRST_DEPTH = 1;

  /** A mebibyte of buckets. */
  private static final int FIRST_LARGE_DEPTH = 14;

  private static final int FEWEST_KEYS = 4;

  private static final MethodHandle DEEPEN =
      OutOfLine.find(MethodHandles.lookup(), "deepen", void.class, int.class, int.class);

  private static final AtomicIntegerFieldUpdater<Growth> DEPTH =
      AtomicIntegerFieldUpdater.newUpdater(Growth.class, "depth");

  private final Lines lines;
  private final Buckets buckets;
  private final Drafts drafts;
  private final MethodHandle slowPath = DEEPEN;
  private volatile int depth = FIRST_DEPTH;

  Growth(Lines lines, Buckets buckets, Drafts drafts) {
    this.lines = lines;
    this.buckets = buckets;
    this.drafts = drafts;
    for (int number = 0; number < 1 << FIRST_DEPTH; number++) {
      int bucket = bucketOf(number, FIRST_DEPTH);
      buckets.commit(bucket, NOT_CREATED, drafts.empty(bucket, FIRST_DEPTH));
    }
  }

  static int bucketsFor(int capacity) {
    int depth = FIRST_DEPTH;
    while (mostKeys(depth) < capacity) {
      depth++;
    }
    return 1 << depth;
  }

  /**
   * At a large table's load factor, one key in seven overflows its bucket's own line. A small table
   * fits in the CPU's cache, where mispredicted branches on a key's slot take most of the time, so
   * it is kept sparser.
   */
  private static int mostKeys(int depth) {
    return depth < FIRST_LARGE_DEPTH ? Math.max(1 << depth, FEWEST_KEYS) : (9 << depth) / 4;
  }

  static int maskOf(int depth) {
    return (1 << depth) - 1;
  }

  static int bucketOf(long hash, int depth) {
    return ((int) hash & maskOf(depth)) * WORDS;
  }

  /**
   * Returns the hash that marks an empty slot: one that cannot be in the bucket or its descendants.
   */
  static long emptyHashFor(int bucket) {
    return (bucket & WORDS) == 0 ? 1 : 0;
  }

  int depth() {
    return depth;
  }

  /** The number of keys is within the capacity, so the buckets are within {@link #bucketsFor}. */
  void growFor(int keys) {
    int seen = depth;
    if (keys > mostKeys(seen)) {
      DEPTH.compareAndSet(this, seen, seen + 1);
    }
  }

  /**
   * Returns whether the bucket is active and has exactly this depth. A result of true is valid only
   * if the header is still unchanged afterwards. Otherwise this creates or splits the bucket as
   * needed, and the caller must read the table's depth again and retry.
   */
  boolean isHome(int bucket, long header, int depth) {
    if (Header.isActive(header) && lines.depth(Buckets.firstLine(bucket, header)) == depth) {
      return true;
    }
    try {
      slowPath.invokeExact(this, bucket, depth);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
    return false;
  }

  private void deepen(int bucket, int wanted) {
    while (true) {
      long header = buckets.header(bucket);
      int own = lines.depth(Buckets.firstLine(bucket, header));
      if (!buckets.isCurrent(bucket, header)) {
        continue;
      }
      if (header == NOT_CREATED) {
        int topBit = Integer.highestOneBit(bucket);
        deepen(bucket - topBit, Integer.numberOfTrailingZeros(topBit / WORDS) + 1);
      } else if (Header.isFrozen(header)) {
        split(bucket, header, own);
      } else if (own < wanted) {
        buckets.freeze(bucket, header);
      } else {
        return;
      }
    }
  }

  /** Takes the next step of a split, unless another thread does. */
  void split(int parent, long header, int depth) {
    int bit = 1 << depth;
    int child = parent + bit * WORDS;
    boolean hasChild = buckets.header(child) != NOT_CREATED;
    int half = drafts.without(parent, header, depth + 1, bit, hasChild ? bit : 0);
    if (half == NONE) {
      return;
    }
    if (hasChild) {
      buckets.commit(parent, header, half);
    } else if (buckets.isCurrent(parent, header)) { // the child's CAS does not check the parent
      buckets.commit(child, NOT_CREATED, half);
    } else {
      drafts.abandon(half);
    }
  }
}
