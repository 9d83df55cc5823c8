package io.tandem.cli.kafka;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** Kafka's properties file, as any editor saves it. No error quotes it, since it has secrets. */
final class ConfigFile {
  private static final int MOST_BYTES = 4 << 20;

  private ConfigFile() {}

  static Map<String, String> read(Path file) throws IOException {
    String cannot = "cannot read the --config \"" + file + "\": ";
    String text = decode(bytesOf(file, cannot));
    if (text.indexOf('\0') >= 0) {
      throw new IllegalArgumentException(cannot + "it is not text");
    }
    Properties properties = new Properties();
    try {
      // Spaces after a backslash cannot be seen, and would keep it from joining two lines.
      properties.load(new StringReader(text.replaceAll("(?m)[ \\t]+$", "")));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          cannot + "it has a bad \\u escape; write a backslash as two, or a path with slashes", e);
    }
    Map<String, String> settings = new HashMap<>();
    properties.forEach((name, value) -> settings.put((String) name, (String) value));
    return settings;
  }

  private static byte[] bytesOf(Path file, String cannot) throws IOException {
    byte[] bytes;
    try (InputStream input = Files.newInputStream(file)) {
      bytes = input.readNBytes(MOST_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new NoSuchFileException(null, null, cannot + "there is no such file");
    } catch (AccessDeniedException e) {
      throw new AccessDeniedException(null, null, cannot + "permission denied");
    } catch (IOException e) {
      throw new IOException(cannot + e.getMessage(), e);
    }
    if (bytes.length > MOST_BYTES) {
      throw new IllegalArgumentException(cannot + "it is over 4 MiB");
    }
    return bytes;
  }

  /** Kafka's own tools read ISO 8859-1, which is the last resort here. */
  private static String decode(byte[] bytes) {
    String latin = new String(bytes, ISO_8859_1);
    if (latin.startsWith("\u00ff\u00fe") || latin.startsWith("\u00fe\u00ff")) {
      return new String(bytes, UTF_16);
    }
    try {
      return UTF_8
          .newDecoder()
          .decode(ByteBuffer.wrap(bytes))
          .toString()
          .replaceFirst("^\ufeff", "");
    } catch (CharacterCodingException e) {
      return latin;
    }
  }
}
