package io.tandem.internal.paths;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Converts between a path and the bytes that name its file. A Path keeps bytes that its string has
 * lost, and its URI is the one way in and out for them.
 */
public final class PathBytes {
  private PathBytes() {}

  /** Returns the bytes of the absolute path. */
  public static byte[] of(Path path) {
    if (!path.getFileSystem().equals(FileSystems.getDefault())) {
      throw new IllegalArgumentException(path.toUri() + " is not in the system's own file system");
    }
    String escaped = GivenPaths.absolute(path).toUri().getRawPath();
    // A folder's URI ends in a slash, which its path does not.
    int end = escaped.length() - (escaped.length() > 1 && escaped.endsWith("/") ? 1 : 0);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(end);
    int at = 0;
    while (at < end) {
      boolean isEscape = escaped.charAt(at) == '%';
      bytes.write(isEscape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
      at += isEscape ? 3 : 1;
    }
    return bytes.toByteArray();
  }

  /** Takes the bytes from {@code start} up to the first zero. There must be some. */
  public static Path toPath(byte[] bytes, int start) {
    StringBuilder escaped = new StringBuilder("file://");
    boolean startsName = true;
    for (int at = start; at < bytes.length && bytes[at] != 0; at++) {
      if (bytes[at] != '/') {
        escaped.append(startsName ? "/%" : "%").append(HexFormat.of().toHexDigits(bytes[at]));
      }
      startsName = bytes[at] == '/';
    }
    Path absolute = Path.of(URI.create(escaped.append('/').toString()));
    return bytes[start] == '/' ? absolute : absolute.subpath(0, absolute.getNameCount());
  }
}
