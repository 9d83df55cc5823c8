package io.tandem.internal.records;

/**
 * Messages in a ring of bytes, as {@code queue/record.h} has them.
 *
 * <pre>
 * a record:  | sequence:32 | SENT:1 | length:31 | payload, padded to 8 bytes |
 * a cursor:  | messages:32 | bytes:32 |, both counted from creation modulo 2^32
 * </pre>
 *
 * A record never wraps. Where the next would not fit before the end, a length of {@link #WRAP}
 * sends the reader back to the start.
 */
public final class RecordLayout {
  public static final long SENT = 0x8000_0000L;
  public static final int HEADER_BYTES = 8;
  public static final int WRAP = 0x7fff_ffff;

  /** What a message adds to a cursor or a header. */
  public static final long ONE_MESSAGE = 1L << 32;

  /** From {@link #lengthIn}. It is negative, unlike any length. */
  public static final int NOT_SENT = -1;

  private RecordLayout() {}

  /** The offset of the payload of the record at an offset. */
  static int payloadAt(int offset) {
    return offset + HEADER_BYTES;
  }

  public static int bytesIn(long cursor) {
    return (int) cursor;
  }

  public static int messagesIn(long cursor) {
    return (int) (cursor >>> 32);
  }

  public static long moved(long cursor, int messages, int bytes) {
    return (long) (messagesIn(cursor) + messages) << 32
        | Integer.toUnsignedLong(bytesIn(cursor) + bytes);
  }

  public static long headerAt(long cursor, int length) {
    return (cursor & -1L << 32) + (SENT + length);
  }

  /** The length in a header, or NOT_SENT if nothing has been sent at this cursor. */
  public static int lengthIn(long header, long cursor) {
    long length = header - headerAt(cursor, 0);
    return length >>> 31 == 0 ? (int) length : NOT_SENT;
  }

  public static int recordBytes(int length) {
    return (HEADER_BYTES + length + 7) & ~7;
  }

  /** The full count, from its lower half and a full count that is less than a lap older. */
  public static long widenCount(long older, int lowerHalf) {
    return older + Integer.toUnsignedLong(lowerHalf - (int) older);
  }

  /** The full count, from its lower half and a full count that is less than a lap away. */
  public static long nearestCount(long near, int lowerHalf) {
    return near + (lowerHalf - (int) near);
  }

  /** Whether {@code later} can be that far ahead of {@code earlier}, by IN_ORDER. */
  public static boolean areInOrder(long earlier, long later, int capacity) {
    int bytes = bytesIn(later) - bytesIn(earlier);
    int messages = messagesIn(later) - messagesIn(earlier);
    return (bytes | messages) >= 0
        && bytes <= capacity
        && ((earlier | later) & 7) == 0
        && messages <= bytes / HEADER_BYTES;
  }
}
