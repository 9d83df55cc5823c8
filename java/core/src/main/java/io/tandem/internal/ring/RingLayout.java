package io.tandem.internal.ring;

/**
 * A ring's file, as {@code ring/format.h} has it. That file also states the ring's invariants.
 *
 * <pre>
 * 0     512    640        768        4096
 * | ... | tail | released | finished | records ...
 *
 * a record:  | sequence:32 | SENT:1 | length:31 | payload, padded to 8 bytes |
 * a cursor:  | messages:32 | bytes:32 |, both counted from creation modulo 2^32
 * </pre>
 *
 * A record never wraps. Where the next would not fit before the end, a length of {@link #WRAP}
 * sends the reader back to the start.
 */
public final class RingLayout {
  public static final int TAIL = 512;
  public static final int SENT_BY_LAST_WRAP = 520;
  public static final int RELEASED = 640;
  public static final int FINISHED = 768;
  public static final int RECORDS = 4096;

  public static final long SENT = 0x8000_0000L;
  public static final int HEADER_BYTES = 8;
  public static final int WRAP = 0x7fff_ffff;

  /** From {@link #lengthIn}. It is negative, unlike any length. */
  static final int NOT_SENT = -1;

  private RingLayout() {}

  static int bytesIn(long cursor) {
    return (int) cursor;
  }

  static int messagesIn(long cursor) {
    return (int) (cursor >>> 32);
  }

  public static long moved(long cursor, int messages, int bytes) {
    return (long) (messagesIn(cursor) + messages) << 32
        | Integer.toUnsignedLong(bytesIn(cursor) + bytes);
  }

  public static long headerAt(long cursor, int length) {
    return (cursor & -1L << 32) | SENT | length;
  }

  /** The length in a header, or NOT_SENT if nothing has been sent at this cursor. */
  static int lengthIn(long header, long cursor) {
    long length = header - headerAt(cursor, 0);
    return length >>> 31 == 0 ? (int) length : NOT_SENT;
  }

  static int recordBytes(int length) {
    return (HEADER_BYTES + length + 7) & ~7;
  }

  /** The full count, from its lower half and a full count that is less than a lap older. */
  static long widenCount(long older, int lowerHalf) {
    return older + Integer.toUnsignedLong(lowerHalf - (int) older);
  }

  /** Whether {@code later} can be that far ahead of {@code earlier}, by IN_ORDER. */
  static boolean areInOrder(long earlier, long later, int capacity) {
    int bytes = bytesIn(later) - bytesIn(earlier);
    int messages = messagesIn(later) - messagesIn(earlier);
    return (bytes | messages) >= 0
        && bytes <= capacity
        && ((earlier | later) & 7) == 0
        && messages <= bytes / HEADER_BYTES;
  }
}
