package io.tandem.internal.messages;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** Strict UTF-8. The JDK's fast conversions replace what is malformed, in silence. */
public final class Utf8 {
  private static final char REPLACEMENT = '\uFFFD';

  private Utf8() {}

  public static byte[] encode(String text) {
    int index = 0;
    while (index < text.length()) {
      index += Character.charCount(codePointAt(text, index));
    }
    return text.getBytes(UTF_8);
  }

  /** Refuses what UTF-8 cannot encode. */
  public static int codePointAt(String text, int index) {
    int point = text.codePointAt(index);
    if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
      throw new IllegalArgumentException(
          "the text has half of a surrogate pair, U+%X, at index %d".formatted(point, index));
    }
    return point;
  }

  public static String decode(byte[] message) {
    String text = new String(message, UTF_8);
    int fault = text.indexOf(REPLACEMENT) < 0 ? -1 : Arrays.mismatch(message, text.getBytes(UTF_8));
    if (fault >= 0) {
      throw new IllegalArgumentException(
          "a message of %d bytes is not UTF-8 at offset %d".formatted(message.length, fault));
    }
    return text;
  }
}
