package io.tandem.deque;

import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * JAVA's header. VarHandle refuses the misaligned window of the 12-byte header, so one word holds
 * the count and the status, and names an anchor, which holds the rest.
 *
 * <pre>
 * hot word:  | count:46 | status:2 | anchor:16 |
 * anchor:    | right end:32 | left end:32 | innermost node of the last push:32 | size:32 |
 * </pre>
 *
 * ANCHORED: an anchor does not change while the hot word names it. An operation fills in a spare
 * one, swaps it in, and keeps the old one as its next spare. The anchor of a stale snapshot may
 * therefore hold other values by now.
 *
 * <p>These few words are on the heap, which Java reaches with fewer checks than a buffer.
 */
final class JavaHeader extends PaddedWord {
  static final int EMPTY = 0;
  static final int STABLE = 1;

  /** Plus a side: that end's neighbour may not link to it yet. */
  static final int PUSHED = 2;

  static final int NO_ANCHOR = 0;

  private static final int STATUS_SHIFT = 16;
  private static final int COUNT_SHIFT = STATUS_SHIFT + 2;

  // An anchor is named by its index in `anchors`.
  private static final int ENDS = 0;
  private static final int SIZE = 1;
  private static final int ANCHOR_LONGS = 2;

  /** The gap keeps the anchors off the line of their array's length. */
  private static final int FIRST_ANCHOR = 16;

  /**
   * The size of the bitmap of free anchors. A thread's slot borrows a spare for each side
   * permanently, and a thread with no slot borrows one for a single header CAS.
   */
  private static final int LENDABLE_WORDS = 2 * LongDeque.THREADS / Long.SIZE;

  private final AtomicLongArray lendable = new AtomicLongArray(LENDABLE_WORDS);
  private final long[] anchors = new long[FIRST_ANCHOR + LENDABLE_WORDS * Long.SIZE * ANCHOR_LONGS];

  JavaHeader() {
    for (int index = 0; index < LENDABLE_WORDS; index++) {
      lendable.set(index, -1L);
    }
    set(borrow());
  }

  /** The fence keeps earlier loads of nodes before the proof that they were current. */
  boolean isCurrent(long seen) {
    VarHandle.acquireFence();
    return read() == seen;
  }

  static int statusOf(long seen) {
    return (int) (seen >>> STATUS_SHIFT) & 3;
  }

  private static int anchorOf(long seen) {
    return (char) seen;
  }

  /** Both ends, for {@link #endIn} and {@link #withEnd}. */
  long ends(long seen) {
    return anchors[anchorOf(seen) + ENDS];
  }

  static int endIn(long ends, int side) {
    return (int) (ends >>> (Integer.SIZE * side));
  }

  static long withEnd(long ends, int side, int end) {
    long far = ends & (0xffff_ffffL << (Integer.SIZE * (1 - side)));
    return far | ((long) end << (Integer.SIZE * side));
  }

  int end(long seen, int side) {
    return endIn(ends(seen), side);
  }

  int size(long seen) {
    return (int) anchors[anchorOf(seen) + SIZE];
  }

  int innermost(long seen) {
    return (int) (anchors[anchorOf(seen) + SIZE] >>> Integer.SIZE);
  }

  /**
   * The one way to change the header. It fails if the snapshot is stale, or if more threads than
   * were provided for are holding all the anchors.
   */
  boolean headerCas(SideCache cache, long seen, int status, long ends, int size, int innermost) {
    int spare = cache.spareAnchor;
    if (spare == NO_ANCHOR && (spare = borrow()) == NO_ANCHOR) {
      return false;
    }
    boolean won = swapIn(spare, seen, status, ends, ((long) innermost << Integer.SIZE) | size);
    int leftOver = won ? anchorOf(seen) : spare;
    if (cache.hasSlot) {
      cache.spareAnchor = leftOver;
    } else {
      giveBack(leftOver);
    }
    return won;
  }

  /** A header CAS that leaves the status STABLE. It also fails if there is no spare anchor. */
  boolean moveEnd(SideCache cache, long seen, long ends, int size) {
    int spare = cache.spareAnchor;
    if (spare == NO_ANCHOR || !swapIn(spare, seen, STABLE, ends, size)) {
      return false;
    }
    cache.spareAnchor = anchorOf(seen);
    return true;
  }

  private boolean swapIn(int spare, long seen, int status, long ends, long innermostAndSize) {
    anchors[spare + SIZE] = innermostAndSize;
    anchors[spare + ENDS] = ends;
    long next = (seen | ((1L << COUNT_SHIFT) - 1)) + (1 + (status << STATUS_SHIFT) + spare);
    boolean won = compareAndSet(seen, next);
    VarHandle.releaseFence(); // whoever sees a node or anchor reused must see the header changed
    return won;
  }

  private int borrow() {
    for (int index = 0; index < LENDABLE_WORDS; index++) {
      for (long bits; (bits = lendable.get(index)) != 0; ) {
        if (lendable.compareAndSet(index, bits, bits & (bits - 1))) {
          return FIRST_ANCHOR
              + (index * Long.SIZE + Long.numberOfTrailingZeros(bits)) * ANCHOR_LONGS;
        }
      }
    }
    return NO_ANCHOR;
  }

  private void giveBack(int anchor) {
    int number = (anchor - FIRST_ANCHOR) / ANCHOR_LONGS;
    lendable.getAndAdd(number / Long.SIZE, 1L << number);
  }

  void age(int steps) {
    set(read() | -(long) steps << COUNT_SHIFT);
  }
}
