package io.tandem.internal.messages;

import java.nio.ByteBuffer;

/**
 * Lets one code path send both a byte array and a buffer's remaining bytes. Wrapping the array
 * would allocate.
 */
public final class Messages {
  private Messages() {}

  public static int lengthOf(Object message) {
    return message instanceof byte[] array ? array.length : ((ByteBuffer) message).remaining();
  }

  public static void copy(Object message, int length, ByteBuffer target, int index) {
    if (message instanceof byte[] array) {
      target.put(index, array, 0, length);
    } else {
      ByteBuffer buffer = (ByteBuffer) message;
      target.put(index, buffer, buffer.position(), length);
    }
  }

  /** Notes that the message has been sent. */
  public static void consume(Object message) {
    if (message instanceof ByteBuffer buffer) {
      buffer.position(buffer.limit());
    }
  }

  public static void checkLimit(int limit) {
    if (limit < 0) {
      throw new IllegalArgumentException("a limit of " + limit + " messages is negative");
    }
  }
}
