package io.tandem.internal.paths;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.net.URLDecoder;
import java.nio.file.FileSystems;
import java.nio.file.Path;

/** Makes sure that a path names the same file in Java, in C and in the user's settings. */
public final class SystemPaths {
  private SystemPaths() {}

  /**
   * Parses a path that the JVM has decoded by the locale.
   *
   * @throws IllegalArgumentException if the decoding replaced some of its bytes
   */
  public static Path parse(String setting, String text) {
    if (text.indexOf('\uFFFD') >= 0) {
      throw new IllegalArgumentException(
          "%s is \"%s\", which is not text in the locale's encoding, %s; set LC_ALL to a locale that can spell it, or choose another path"
              .formatted(setting, text, System.getProperty("sun.jnu.encoding")));
    }
    return Path.of(text);
  }

  /**
   * As {@link Path#toAbsolutePath}, but it refuses a working folder whose name the JVM could not
   * decode.
   */
  public static Path absolute(Path path) {
    if (!path.isAbsolute()) {
      parse("the working folder", System.getProperty("user.dir"));
    }
    return path.toAbsolutePath();
  }

  /** Returns the bytes of the absolute path. Its URI has them all, even if its string does not. */
  public static byte[] bytesOf(Path path) {
    if (!path.getFileSystem().equals(FileSystems.getDefault())) {
      throw new IllegalArgumentException(path.toUri() + " is not in the system's own file system");
    }
    String escaped = absolute(path).toUri().getRawPath().replace("+", "%2B");
    return URLDecoder.decode(escaped, ISO_8859_1).getBytes(ISO_8859_1);
  }
}
