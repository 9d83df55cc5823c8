package io.tandem.deque;

import static io.tandem.deque.JavaNodes.HOT_WORD;
import static io.tandem.deque.JavaNodes.INDEX_BITS;
import static io.tandem.deque.JavaNodes.PARKED_ENDS;
import static io.tandem.internal.Words.LONG;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * JAVA's header. VarHandle refuses the misaligned window of the 12-byte header, so one aligned word
 * holds the count, the status and the end of whichever side moved last. The other end is parked.
 *
 * <pre>
 * hot word:     | count:35 | status:3 | side:1 | that side's end:25 |
 * parked ends:  two words, each a copy of the hot word from when that side last gave it up
 * </pre>
 *
 * Before one side takes the hot word, it parks the other's end. The count in the copy stops a slow
 * thread from parking a stale end.
 */
final class JavaHeader {
  static final int EMPTY = 0;
  static final int STABLE = 1;

  /** Plus a side: that end's neighbour may not link to it yet. */
  static final int PUSHED = 2;

  /** Plus a side: one element, held in that end; the other end means nothing. */
  static final int ONLY = 4;

  private static final int STATUS_SHIFT = INDEX_BITS + 1;
  private static final int COUNT_SHIFT = STATUS_SHIFT + 3;

  private JavaHeader() {}

  static long read(ByteBuffer arena) {
    return (long) LONG.getVolatile(arena, HOT_WORD);
  }

  /** The fence keeps earlier loads of nodes before the proof that they were current. */
  static boolean isCurrent(ByteBuffer arena, long seen) {
    VarHandle.acquireFence();
    return read(arena) == seen;
  }

  static int statusOf(long word) {
    return (int) (word >>> STATUS_SHIFT) & 7;
  }

  static int sideOf(long word) {
    return (int) (word >>> INDEX_BITS) & 1;
  }

  static int nodeOf(long word) {
    return (int) word & ((1 << INDEX_BITS) - 1);
  }

  /**
   * The end that is not in the hot word, of a deque that is not empty. Acquire keeps the load
   * before those of its node.
   */
  static int otherEnd(ByteBuffer arena, long seen) {
    int parked = nodeOf((long) LONG.getAcquire(arena, parkingOf(1 - sideOf(seen))));
    return statusOf(seen) >= ONLY ? nodeOf(seen) : parked;
  }

  static long next(long seen, int side, int status, int end) {
    long count = (seen >>> COUNT_SHIFT) + 1;
    return count << COUNT_SHIFT | (long) status << STATUS_SHIFT | (long) side << INDEX_BITS | end;
  }

  /** The one way to change the header: a new status, a new end on one side, and the next count. */
  static boolean swing(ByteBuffer arena, long seen, int side, int status, int end) {
    return (side == sideOf(seen) || status == EMPTY || status >= ONLY || park(arena, seen))
        && (boolean) LONG.compareAndSet(arena, HOT_WORD, seen, next(seen, side, status, end));
  }

  private static boolean park(ByteBuffer arena, long seen) {
    int parking = parkingOf(sideOf(seen));
    long parked = (long) LONG.getVolatile(arena, parking);
    return parked == seen
        || (read(arena) == seen && (boolean) LONG.compareAndSet(arena, parking, parked, seen));
  }

  private static int parkingOf(int side) {
    return PARKED_ENDS + side * Long.BYTES;
  }

  static void age(ByteBuffer arena, int steps) {
    LONG.set(arena, HOT_WORD, -(long) steps << COUNT_SHIFT);
  }
}
