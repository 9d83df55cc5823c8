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

  static final int NO_ANCHOR = -1;

  private static final int STATUS_SHIFT = 16;
  private static final int COUNT_SHIFT = STATUS_SHIFT + 2;

  // An anchor is named by its index in `anchors`. The two ends come first, by side.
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

  private static final int ANCHORS = LENDABLE_WORDS * Long.SIZE;
  private static final int SPARE_STRIDE = 32;
  private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);

  private final long[] words = new long[LENDABLE + LENDABLE_WORDS];
  private final int[] anchors = new int[ANCHORS * ANCHOR_INTS];

  /** Each slot's spare, on lines of its own. No slot has the first, which stays NO_ANCHOR. */
  private final int[] spares = new int[(ThreadSlots.COUNT + 2) * SPARE_STRIDE];

  JavaHeader() {
    Arrays.fill(spares, NO_ANCHOR);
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
    return anchors[anchorOf(seen) + side];
  }

  int size(long seen) {
    return anchors[anchorOf(seen) + SIZE];
  }

  int innermost(long seen) {
    return anchors[anchorOf(seen) + INNERMOST];
  }

  /**
   * The one way to change the header. It fails if the snapshot is stale, or if more threads than
   * were provided for are holding all the anchors.
   */
  boolean swing(
      int slot, long seen, int status, int side, int end, int farEnd, int size, int innermost) {
    int mine = (slot + 1) * SPARE_STRIDE;
    int spare = spares[mine];
    if (spare == NO_ANCHOR && (spare = borrow()) == NO_ANCHOR) {
      return false;
    }
    anchors[spare + side] = end;
    anchors[spare + 1 - side] = farEnd;
    anchors[spare + SIZE] = size;
    anchors[spare + INNERMOST] = innermost;
    long next = ((seen >>> COUNT_SHIFT) + 1) << COUNT_SHIFT | status << STATUS_SHIFT | spare;
    boolean won = WORD.compareAndSet(words, HOT, seen, next);
    VarHandle.releaseFence(); // whoever sees a node or anchor reused must see the header changed
    int leftOver = won ? anchorOf(seen) : spare;
    if (slot == ThreadSlots.NONE) {
      giveBack(leftOver);
    } else {
      spares[mine] = leftOver;
    }
    return won;
  }

  private int borrow() {
    for (int index = 0; index < LENDABLE_WORDS; index++) {
      for (long bits; (bits = (long) WORD.getVolatile(words, LENDABLE + index)) != 0; ) {
        if (WORD.compareAndSet(words, LENDABLE + index, bits, bits & (bits - 1))) {
          return (index * Long.SIZE + Long.numberOfTrailingZeros(bits)) * ANCHOR_INTS;
        }
      }
    }
    return NO_ANCHOR;
  }

  private void giveBack(int anchor) {
    int number = anchor / ANCHOR_INTS;
    long unused = (long) WORD.getAndBitwiseOr(words, LENDABLE + number / Long.SIZE, 1L << number);
  }

  void age(int steps) {
    words[HOT] |= -(long) steps << COUNT_SHIFT;
  }
}
