package io.tandem.internal.paths;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * The paths that a process was started with. The JVM has decoded them by the locale, and replaced
 * the bytes that did not fit. Where Linux still has those bytes, they are read again.
 */
public final class GivenPaths {
  private static final char REPLACEMENT = '\uFFFD';

  private GivenPaths() {}

  /** Empty if the variable is not set, or is empty. */
  public static Optional<Path> variable(String name) {
    return Optional.ofNullable(System.getenv(name))
        .filter(value -> !value.isEmpty())
        .map(value -> hasLostBytes(value) ? reread(name, value) : parse("$" + name, value));
  }

  /** The user's home folder. */
  public static Path home() {
    String home = System.getProperty("user.home");
    return hasLostBytes(home) && home.equals(System.getenv("HOME"))
        ? reread("HOME", home)
        : parse("user.home", home);
  }

  /**
   * Parses the text of a setting.
   *
   * @throws IllegalArgumentException if the locale keeps it from naming its file
   */
  public static Path parse(String setting, String text) {
    try {
      Path path = Path.of(text);
      if (!hasLostBytes(text) || Files.exists(path)) {
        return path;
      }
    } catch (InvalidPathException e) {
      if (text.chars().allMatch(letter -> letter < 0x80)) {
        throw e; // not the locale's doing
      }
    }
    throw refusal(setting, text);
  }

  /** As {@link Path#toAbsolutePath}, which goes astray if the working folder has lost bytes. */
  public static Path absolute(Path path) {
    String folder = System.getProperty("user.dir");
    if (path.isAbsolute() || !hasLostBytes(folder)) {
      return path.toAbsolutePath();
    }
    try {
      Path real = Files.readSymbolicLink(Path.of("/proc/self/cwd"));
      if (real.toString().equals(folder)) {
        return real.resolve(path);
      }
    } catch (IOException noProc) {
      // The text is all that there is.
    }
    return parse("the working folder", folder).resolve(path);
  }

  private static boolean hasLostBytes(String text) {
    return text.indexOf(REPLACEMENT) >= 0;
  }

  private static Path reread(String variable, String text) {
    try {
      byte[] entries = Files.readAllBytes(Path.of("/proc/self/environ"));
      int start = ('\0' + new String(entries, ISO_8859_1)).indexOf('\0' + variable + '=');
      if (start >= 0) {
        return PathBytes.toPath(entries, start + variable.length() + 1);
      }
    } catch (IOException noProc) {
      // The text is all that there is.
    }
    return parse("$" + variable, text);
  }

  private static IllegalArgumentException refusal(String setting, String text) {
    return new IllegalArgumentException(
        "%s is \"%s\", which is not text in the locale's encoding, %s; set LC_ALL to a locale that can spell it, or choose another path"
            .formatted(setting, text, System.getProperty("sun.jnu.encoding")));
  }
}
