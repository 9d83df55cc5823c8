package io.tandem.bench.messaging;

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
   * A message of this length is accessed field by field, as a codec would, since a loop would cost
   * more.
   */
  private static final int FOUR_WORDS = 32;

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

  static void write(ByteBuffer target, int start, int length, long first) {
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

  static void read(byte[] source, Checker checker) {
    long sum = 0;
    for (int i = 0; i < source.length / 8; i++) {
      sum += (long) WORD.get(source, 8 * i);
    }
    checker.check((long) WORD.get(source, 0), sum);
  }

  static void read(ByteBuffer source, Checker checker) {
    long first = source.order(ByteOrder.nativeOrder()).getLong();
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

  static void read(ByteBuffer source, int start, int length, Checker checker) {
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
}
