package io.tandem.cli.kafka;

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

/** Reads Kafka's properties file. No error quotes the file, since it may contain secrets. */
final class ConfigFile {
  private static final int MAX_BYTES = 4 << 20;

  private ConfigFile() {}

  static Map<String, String> read(Path file) throws IOException {
    String cannot = "cannot read the --config \"" + file + "\": ";
    ByteBuffer bytes = ByteBuffer.wrap(bytesOf(file, cannot));
    Properties properties = new Properties();
    try {
      String text = UTF_8.newDecoder().decode(bytes).toString();
      if (text.contains("\0")) { // valid UTF-8, but the file is binary, or UTF-16 with no BOM
        throw new CharacterCodingException();
      }
      properties.load(new StringReader(text.replaceFirst("^\ufeff", "")));
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException(cannot + "it is not UTF-8 text; save it as UTF-8", e);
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
      bytes = input.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new NoSuchFileException(null, null, cannot + "there is no such file");
    } catch (AccessDeniedException e) {
      throw new AccessDeniedException(null, null, cannot + "permission denied");
    } catch (IOException e) {
      throw new IOException(cannot + e.getMessage(), e);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IllegalArgumentException(cannot + "it is over 4 MiB");
    }
    return bytes;
  }
}
