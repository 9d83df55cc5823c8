package io.tandem.bench.messaging;

import io.tandem.ipc.Message;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** Writing and reading a message in each kind of buffer. */
final class Payloads {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  /**
   * A message of this length is handled as a codec would handle it: every contender gets the length
   * as a constant, and accesses the fields one by one, since a loop would cost more.
   */
  static final int FOUR_WORDS = 32;

  private Payloads() {}

  static byte[] write(byte[] target, long first) {
    for (int i = 0; i < target.length / 8; i++) {
      WORD.set(target, 8 * i, first + i);
    }
    return target;
  }

  /** Fills what remains. On JDK 17, a counted loop over a short buffer takes twice as long. */
  static void write(ByteBuffer target, long first) {
    target.order(ByteOrder.nativeOrder());
    for (long word = first; target.hasRemaining(); word++) {
      target.putLong(word);
    }
  }

  static void write(MutableDirectBuffer target, int start, int length, long first) {
    if (length == FOUR_WORDS) {
      target.putLong(start, first);
      target.putLong(start + 8, first + 1);
      target.putLong(start + 16, first + 2);
      target.putLong(start + 24, first + 3);
      return;
    }
    for (int i = 0; i < length / 8; i++) {
      target.putLong(start + 8 * i, first + i);
    }
  }

  static void write(Message target, int length, long first) {
    if (length == FOUR_WORDS) {
      target.putLongLE(0, first);
      target.putLongLE(8, first + 1);
      target.putLongLE(16, first + 2);
      target.putLongLE(24, first + 3);
      return;
    }
    for (int i = 0; i < length / 8; i++) {
      target.putLongLE(8 * i, first + i);
    }
  }

  static void read(byte[] source, Checker checker) {
    long sum = 0;
    for (int i = 0; i < source.length / 8; i++) {
      sum += (long) WORD.get(source, 8 * i);
    }
    checker.check((long) WORD.get(source, 0), sum);
  }

  /** Consumes what remains. */
  static void read(ByteBuffer source, Checker checker) {
    if (source.order(ByteOrder.nativeOrder()).remaining() == FOUR_WORDS) {
      int start = source.position();
      source.position(source.limit());
      long first = source.getLong(start);
      checker.check(
          first,
          first
              + source.getLong(start + 8)
              + source.getLong(start + 16)
              + source.getLong(start + 24));
      return;
    }
    long first = source.getLong();
    long sum = first;
    while (source.hasRemaining()) {
      sum += source.getLong();
    }
    checker.check(first, sum);
  }

  static void read(DirectBuffer source, int start, int length, Checker checker) {
    if (length == FOUR_WORDS) {
      long first = source.getLong(start);
      checker.check(
          first,
          first
              + source.getLong(start + 8)
              + source.getLong(start + 16)
              + source.getLong(start + 24));
      return;
    }
    long sum = 0;
    for (int i = 0; i < length / 8; i++) {
      sum += source.getLong(start + 8 * i);
    }
    checker.check(source.getLong(start), sum);
  }

  static void read(Message source, Checker checker) {
    int length = source.length();
    if (length == FOUR_WORDS) {
      long first = source.getLongLE(0);
      checker.check(
          first, first + source.getLongLE(8) + source.getLongLE(16) + source.getLongLE(24));
      return;
    }
    long sum = 0;
    for (int i = 0; i < length / 8; i++) {
      sum += source.getLongLE(8 * i);
    }
    checker.check(source.getLongLE(0), sum);
  }
}
