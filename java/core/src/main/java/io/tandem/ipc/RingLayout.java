package io.tandem.ipc;

import java.nio.ByteOrder;

/**
 * A ring's file.
 *
 * <pre>
 * 0     128             256         512    640        768        4096
 * | ... | messages bell | room bell | tail | released | finished | records ...
 * </pre>
 *
 * A record is a header word of {@code sequence:32 | SENT:1 | length:31} and a payload, padded to 8
 * bytes, and never wraps. Where the next would not fit before the end, a length of {@link #WRAP}
 * sends the reader back to the start. A cursor is {@code messages:32 | bytes:32}, both counted from
 * creation modulo 2^32.
 *
 * <p>The receiver watches the next header, not the tail. Old payload there could pass for a header,
 * so the sender first clears that word. Only in a full ring does it not, and then the word is a
 * true header with an older sequence.
 */
final class RingLayout {
  static final int TAIL = 512;
  static final int SENT_BY_LAST_WRAP = 520;
  static final int RELEASED = 640;
  static final int FINISHED = 768;
  static final int RECORDS = 4096;

  static final int BELL_ARMED = 1;
  static final long SENT = 0x8000_0000L;
  static final int HEADER_BYTES = 8;
  static final int WRAP = 0x7fff_ffff;

  private RingLayout() {}

  static int offsetOfBell(int bell) {
    return 128 + 128 * bell;
  }

  /** A bell is the first four bytes of its word. */
  static boolean isArmed(long word) {
    return ((ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? word >>> 32 : word) & BELL_ARMED)
        != 0;
  }

  static int bytesIn(long cursor) {
    return (int) cursor;
  }

  static int messagesIn(long cursor) {
    return (int) (cursor >>> 32);
  }

  static long moved(long cursor, int messages, int bytes) {
    return (long) (messagesIn(cursor) + messages) << 32
        | Integer.toUnsignedLong(bytesIn(cursor) + bytes);
  }

  static long headerAt(long cursor, int length) {
    return (cursor & -1L << 32) | SENT | length;
  }

  /** The length in a header, or -1 if nothing has been sent at this cursor. */
  static int lengthIn(long header, long cursor) {
    long length = header - headerAt(cursor, 0);
    return length >>> 31 == 0 ? (int) length : -1;
  }

  static int recordBytes(int length) {
    return (HEADER_BYTES + length + 7) & ~7;
  }

  /** The full count, from its lower half and a full count that is less than a lap older. */
  static long widenCount(long older, int lowerHalf) {
    return older + Integer.toUnsignedLong(lowerHalf - (int) older);
  }

  /** Whether {@code later} can be that far ahead of {@code earlier}. */
  static boolean areInOrder(long earlier, long later, int capacity) {
    int bytes = bytesIn(later) - bytesIn(earlier);
    int messages = messagesIn(later) - messagesIn(earlier);
    return (bytes | messages) >= 0
        && bytes <= capacity
        && ((earlier | later) & 7) == 0
        && messages <= bytes / HEADER_BYTES;
  }
}
