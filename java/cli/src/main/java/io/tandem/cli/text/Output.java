package io.tandem.cli.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import java.io.IOException;

/** Standard output, for programs to read. */
public final class Output {
  private Output() {}

  /** JSON and Prometheus's format are UTF-8, whatever the locale. */
  public static void printUtf8(String text) {
    System.out.writeBytes(text.getBytes(UTF_8));
    System.out.flush();
  }

  /** Prints one line. Gson leaves DEL and the C1 controls unescaped, and a terminal obeys them. */
  public static void printJson(Object value) {
    Gson gson = new GsonBuilder().disableHtmlEscaping().create();
    printUtf8(TerminalText.printable(gson.toJson(value)) + "\n");
  }

  /** System.out hides its errors, and a script must not mistake truncated output for success. */
  public static void requireWritten() throws IOException {
    if (System.out.checkError()) {
      throw new IOException("cannot write the output");
    }
  }
}
