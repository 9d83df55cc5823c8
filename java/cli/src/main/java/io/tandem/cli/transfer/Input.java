package io.tandem.cli.transfer;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A file, a pipe or standard input, with errors that name it. */
final class Input implements AutoCloseable {
  static final String STANDARD = "-";

  private final String label;
  private final Path path;
  private final InputStream stream;

  Input(String file) throws IOException {
    boolean isStandard = file.equals(STANDARD);
    label = isStandard ? "standard input" : '"' + file + '"';
    path = Path.of(isStandard ? "/dev/stdin" : file);
    if (!isStandard && Files.notExists(path)) {
      throw new NoSuchFileException(null, null, "cannot read " + label + ": there is no such file");
    }
    if (!isStandard && !Files.isReadable(path)) {
      throw new AccessDeniedException(null, null, "cannot read " + label + ": permission denied");
    }
    if (Files.isDirectory(path)) {
      throw new IOException("cannot read " + label + ": it is a folder");
    }
    stream = isStandard ? new FileInputStream(FileDescriptor.in) : new FileInputStream(file);
  }

  /** Returns 0 if the size is unknown. */
  long size() throws IOException {
    return Files.isRegularFile(path) ? Files.size(path) : 0;
  }

  /** Returns as soon as it has any bytes, or -1 at the end. */
  int read(byte[] target, int offset, int length) throws IOException {
    try {
      return stream.read(target, offset, length);
    } catch (IOException e) {
      throw new IOException("cannot read " + label + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void close() throws IOException {
    stream.close();
  }
}
