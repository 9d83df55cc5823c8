package io.tandem.internal.memory;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * Opens a file that others may have mapped, when the native {@code os/storage.c} is not available.
 */
final class SharedFiles {
  /** Beyond any file's end, so that the lock conflicts with no other lock on the file. */
  private static final long LOCKED_BYTE = Long.MAX_VALUE - 1;

  private SharedFiles() {}

  static FileChannel openExisting(Path file) throws IOException {
    return FileChannel.open(file, READ, WRITE);
  }

  static IOException empty(Path file) {
    return new FileSystemException(
        file.toString(), null, "cannot map an empty file; give a size to lengthen it to");
  }

  static FileChannel openAtLeast(Path file, long bytes) throws IOException {
    FileChannel channel = openOrCreate(file);
    try {
      if (channel.size() < bytes) {
        lengthen(channel, bytes);
      }
      return channel;
    } catch (IOException | RuntimeException | Error e) {
      channel.close();
      throw e;
    }
  }

  /** Under fs.protected_regular, merely asking to create is refused if another user owns it. */
  private static FileChannel openOrCreate(Path file) throws IOException {
    try {
      return openExisting(file);
    } catch (NoSuchFileException absent) {
      try {
        return FileChannel.open(file, READ, WRITE, CREATE_NEW);
      } catch (FileAlreadyExistsException contenderOrLink) {
        return Files.exists(file)
            ? openExisting(file)
            : FileChannel.open(file, READ, WRITE, CREATE);
      }
    }
  }

  /**
   * The JDK reads the size and then sets it, which would truncate the file if another process had
   * made it larger in between. A file lock therefore serialises processes. The method is also
   * synchronized, because a JVM cannot hold the same file lock twice.
   */
  private static synchronized void lengthen(FileChannel channel, long bytes) throws IOException {
    FileLock lock = channel.lock(LOCKED_BYTE, 1, false);
    try {
      channel.map(FileChannel.MapMode.READ_WRITE, bytes, 0);
    } finally {
      lock.release();
    }
  }
}
