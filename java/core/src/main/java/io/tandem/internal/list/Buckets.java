package io.tandem.internal.list;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * The table of Shalev and Shavit's split-ordered list: a row of sentinels into one sorted list.
 *
 * <p>With a table of 2<sup>n</sup> buckets, the top n bits of a key choose its bucket. Doubling the
 * table halves each bucket's range of keys, and the upper halves become the new buckets:
 *
 * <pre>
 * 2 buckets  | 0             | 1             |
 * 4 buckets  | 0     | 2     | 1     | 3     |
 * 8 buckets  | 0 | 4 | 2 | 5 | 1 | 6 | 3 | 7 |
 * </pre>
 *
 * <p>So no entry ever moves, and growth is one CAS. A new bucket is split from its parent by a
 * later insertion, or by whoever needs it first. While one thread does that, others start from the
 * parent, so nobody waits. The sentinels are the table's own cells, which spares every search a
 * cache miss.
 */
public final class Buckets {
  /** For each insertion. The table is complete a third of the way to its next doubling. */
  private static final int SPLITS = 4;

  private static final AtomicIntegerFieldUpdater<Buckets> BITS =
      AtomicIntegerFieldUpdater.newUpdater(Buckets.class, "bits");

  private final SortedList list;
  private final int head;
  private final int limit;
  private volatile int bits;

  Buckets(SortedList list, int head, int limit) {
    this.list = list;
    this.head = head;
    this.limit = limit;
  }

  /** The number of buckets at which that many entries are not too many. */
  public static int limitFor(long capacity) {
    return (int) Long.highestOneBit(2 * ((4 * capacity + 2) / 3) - 1);
  }

  /** The logarithm of the number of buckets. */
  int bits() {
    return bits;
  }

  static int bucketOf(long key, int bits) {
    long unsigned = key ^ Long.MIN_VALUE;
    int topBitsAfterAOne = (int) ((unsigned >>> 1 | Long.MIN_VALUE) >>> (63 - bits));
    return parentOf(topBitsAfterAOne);
  }

  /** The least key of a sentinel's bucket. */
  long keyOf(int sentinel) {
    long bucket = (long) sentinel - head;
    long unsigned = bucket == 0 ? 0 : (2 * bucket + 1) << Long.numberOfLeadingZeros(bucket);
    return unsigned ^ Long.MIN_VALUE;
  }

  /** A sentinel from which the key can be found. */
  int startFor(long key) {
    int bucket = bucketOf(key, bits());
    return list.isReady(head + bucket) ? head + bucket : split(bucket);
  }

  /** Called after each insertion, which splits a few buckets so that readers seldom have to. */
  void growFor(int entries) {
    int seen = bits;
    int count = 1 << seen;
    if (entries > mostEntries(count) && count < limit) {
      BITS.compareAndSet(this, seen, seen + 1);
      count *= 2;
    }
    int sinceDoubling = entries - mostEntries(count / 2) - 1;
    if (sinceDoubling >= 0) {
      int first = count / 2 + SPLITS * sinceDoubling;
      for (int bucket = first; bucket < Math.min(first + SPLITS, count); bucket++) {
        split(bucket);
      }
    }
  }

  private static int mostEntries(int buckets) {
    return 3 * buckets / 4;
  }

  private static int parentOf(int bucket) {
    return bucket >>> (Integer.numberOfTrailingZeros(bucket) + 1);
  }

  /** Returns the bucket's sentinel, or an ancestor's if another thread is still adding it. */
  private int split(int bucket) {
    int sentinel = head + bucket;
    if (bucket == 0 || list.isReady(sentinel)) {
      return sentinel;
    }
    int parent = split(parentOf(bucket));
    list.addSentinel(parent, sentinel);
    return list.isReady(sentinel) ? sentinel : parent;
  }
}
