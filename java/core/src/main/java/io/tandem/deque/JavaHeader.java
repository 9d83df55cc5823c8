package io.tandem.deque;

import io.tandem.internal.threads.ThreadSlots;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * JAVA's header. VarHandle refuses the misaligned window of the 12-byte header, so one word holds
 * the count and the status, and names an anchor, which holds the rest.
 *
 * <pre>
 * hot word:  | count:46 | status:2 | anchor:16 |
 * anchor:    | left end | right end | size | innermost node of the last push |
 * </pre>
 *
 * ANCHORED: an anchor does not change while the hot word names it. An operation fills in a spare
 * one, swaps it in, and keeps the old one as its next spare. Not true: that a stale snapshot still
 * finds its own values in its anchor.
 *
 * <p>These few words are in arrays, which Java reaches with fewer checks than a buffer.
 */
final class JavaHeader {
  static final int EMPTY = 0;
  static final int STABLE = 1;

  /** Plus a side: that end's neighbour may not link to it yet. */
  static final int PUSHED = 2;

  static final int NO_ANCHOR = 0;

  private static final int STATUS_SHIFT = 16;
  private static final int COUNT_SHIFT = STATUS_SHIFT + 2;

  // An anchor is named by its index in `ints`. The two ends come first, by side.
  private static final int SIZE = 2;
  private static final int INNERMOST = 3;
  private static final int ANCHOR_INTS = 4;

  // In `words`, a line away from each other and from other objects.
  private static final int HOT = 16;
  private static final int LENDABLE = 32;

  /**
   * A slot borrows a spare for good, and a thread with no slot for one swing. A bit is an anchor.
   */
  private static final int LENDABLE_WORDS = 2 * LongDeque.THREADS / Long.SIZE;

  // In `ints`: each slot's spare, on lines of its own, and then the anchors. No slot has the first
  // spare, which stays NO_ANCHOR.
  private static final int SPARE_STRIDE = 32;
  private static final int FIRST_ANCHOR = (ThreadSlots.COUNT + 1) * SPARE_STRIDE;

  private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);

  private final long[] words = new long[LENDABLE + LENDABLE_WORDS];
  private final int[] ints = new int[FIRST_ANCHOR + LENDABLE_WORDS * Long.SIZE * ANCHOR_INTS];

  JavaHeader() {
    Arrays.fill(words, LENDABLE, words.length, -1L);
    words[HOT] = borrow();
  }

  long read() {
    return (long) WORD.getVolatile(words, HOT);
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

  int end(long seen, int side) {
    return ints[anchorOf(seen) + side];
  }

  int size(long seen) {
    return ints[anchorOf(seen) + SIZE];
  }

  int innermost(long seen) {
    return ints[anchorOf(seen) + INNERMOST];
  }

  /**
   * The one way to change the header. It fails if the snapshot is stale, or if more threads than
   * were provided for are holding all the anchors.
   */
  boolean swing(
      int slot, long seen, int status, int side, int end, int farEnd, int size, int innermost) {
    int spare = spareOf(slot);
    if (spare == NO_ANCHOR && (spare = borrow()) == NO_ANCHOR) {
      return false;
    }
    ints[spare + INNERMOST] = innermost;
    boolean won = swapIn(spare, seen, status, side, end, farEnd, size);
    int leftOver = won ? anchorOf(seen) : spare;
    if (slot == ThreadSlots.NONE) {
      giveBack(leftOver);
    } else {
      keep(slot, leftOver);
    }
    return won;
  }

  /** A swing that moves one end and leaves the status STABLE. It fails for want of a spare too. */
  boolean moveEnd(int slot, long seen, int side, int end, int size) {
    int spare = spareOf(slot);
    if (spare == NO_ANCHOR || !swapIn(spare, seen, STABLE, side, end, end(seen, 1 - side), size)) {
      return false;
    }
    keep(slot, anchorOf(seen));
    return true;
  }

  private boolean swapIn(
      int spare, long seen, int status, int side, int end, int farEnd, int size) {
    ints[spare + SIZE] = size;
    ints[spare + side] = end;
    ints[spare + (1 - side)] = farEnd;
    long next = (seen | ((1L << COUNT_SHIFT) - 1)) + (1 + (status << STATUS_SHIFT) + spare);
    boolean won = WORD.compareAndSet(words, HOT, seen, next);
    VarHandle.releaseFence(); // whoever sees a node or anchor reused must see the header changed
    return won;
  }

  private int spareOf(int slot) {
    return ints[(slot + 1) * SPARE_STRIDE];
  }

  private void keep(int slot, int spare) {
    ints[(slot + 1) * SPARE_STRIDE] = spare;
  }

  private int borrow() {
    for (int index = 0; index < LENDABLE_WORDS; index++) {
      for (long bits; (bits = (long) WORD.getVolatile(words, LENDABLE + index)) != 0; ) {
        if (WORD.compareAndSet(words, LENDABLE + index, bits, bits & (bits - 1))) {
          return FIRST_ANCHOR
              + (index * Long.SIZE + Long.numberOfTrailingZeros(bits)) * ANCHOR_INTS;
        }
      }
    }
    return NO_ANCHOR;
  }

  private void giveBack(int anchor) {
    int number = (anchor - FIRST_ANCHOR) / ANCHOR_INTS;
    long unused = (long) WORD.getAndBitwiseOr(words, LENDABLE + number / Long.SIZE, 1L << number);
  }

  void age(int steps) {
    words[HOT] |= -(long) steps << COUNT_SHIFT;
  }
}
