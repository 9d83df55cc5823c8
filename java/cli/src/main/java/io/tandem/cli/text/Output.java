package io.tandem.cli.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;

/** Standard output, for programs to read. */
public final class Output {
  private Output() {}

  /** JSON and Prometheus's format are UTF-8, whatever the locale. */
  public static void printUtf8(String text) {
    System.out.writeBytes(text.getBytes(UTF_8));
    System.out.flush();
  }

  /** System.out hides its errors, and a script must not take a file that is cut short for whole. */
  public static void requireWritten() throws IOException {
    if (System.out.checkError()) {
      throw new IOException("cannot write the output");
    }
  }
}
