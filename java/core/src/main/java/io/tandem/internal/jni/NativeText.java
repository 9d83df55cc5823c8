package io.tandem.internal.jni;

import java.nio.charset.Charset;
import java.util.Arrays;

/** Text as the C library takes and gives it. */
public final class NativeText {
  /** The encoding in which the JDK itself hands paths to the system. */
  public static final Charset PATH_CHARSET =
      Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

  /** Enough for any path or error message. */
  public static final int MAX_BYTES = 4096;

  private NativeText() {}

  public static byte[] terminated(byte[] text) {
    return Arrays.copyOf(text, text.length + 1);
  }

  /** Decodes up to the first zero byte. */
  public static String decode(byte[] text, Charset charset) {
    int length = 0;
    while (length < text.length && text[length] != 0) {
      length++;
    }
    return new String(text, 0, length, charset);
  }
}
