package io.tandem.ipc;

import io.tandem.internal.queue.QueueBean;
import io.tandem.internal.queue.QueueFiles;
import io.tandem.internal.queue.QueueFolder;
import io.tandem.internal.queue.QueueName;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Administration of existing queues of any kind. Any thread may call these methods. Each call opens
 * the queue for itself, and blocks none of its senders or receivers. Statistics, peeks and checks
 * need only permission to read its file. A check that may write to a FIFO first recovers what dead
 * processes held.
 *
 * <p>A queue is a file. A name stands for a file in {@link #directory}. It has 1 to 255 bytes of
 * UTF-8, no {@code /} or control character, and no leading dot; any other is refused with {@link
 * IllegalArgumentException}. A missing queue throws {@link java.nio.file.NoSuchFileException}, a
 * forbidden one {@link java.nio.file.AccessDeniedException}, and a file that is not a sound queue
 * {@link QueueFormatException}. Creating one throws {@link IllegalArgumentException} for a capacity
 * beyond the limit, and {@link IOException} if its folder has no room. Without the native library,
 * or the instructions that the queue needs, everything throws {@link
 * UnsupportedOperationException}.
 */
public final class Queues {
  static final QueueFiles FILES =
      new QueueFiles(QueueBusyException::new, QueueFormatException::new);

  private Queues() {}

  /**
   * Returns the folder that holds the named queues: {@code $TANDEM_DIR}, or by default a private
   * folder of the user's in shared memory. It is created with the first queue.
   */
  public static Path directory() {
    return QueueFiles.directory();
  }

  /**
   * Returns the sorted names of the files in {@link #directory}, or none if that is missing. It
   * leaves out hidden files and folders, but opens nothing, so a name may turn out to be that of a
   * damaged queue, or of some other file.
   */
  public static List<String> list() throws IOException {
    return QueueFolder.namesIn(directory());
  }

  /** Returns a queue's statistics. */
  public static QueueStats stats(String name) throws IOException {
    return FILES.stats(QueueName.of(name));
  }

  /** Returns a queue's statistics. */
  public static QueueStats stats(Path file) throws IOException {
    return FILES.stats(QueueName.of(file));
  }

  /**
   * Returns copies of up to {@code count} of the oldest waiting messages, and takes none.
   *
   * <ul>
   *   <li>In a FIFO, they are those at the front. What a dead receiver held comes first, and what a
   *       live one holds is left out.
   *   <li>In a ring, they are those that the receiver has yet to acknowledge.
   *   <li>In a topic, they are those that some group has yet to acknowledge, or that are kept for
   *       its first group, ring by ring. If it overwrites, they are nearly all that each ring still
   *       holds.
   * </ul>
   *
   * <p>Each copy is whole, but there may be fewer than are waiting if the queue moves faster than
   * they can be made.
   *
   * @throws IllegalArgumentException if the count is negative
   */
  public static List<byte[]> peek(String name, int count) throws IOException {
    return FILES.peek(QueueName.of(name), count);
  }

  /** As {@link #peek(String, int)}. */
  public static List<byte[]> peek(Path file, int count) throws IOException {
    return FILES.peek(QueueName.of(file), count);
  }

  /** Verifies a queue's structure, even while it is in use. Payloads carry no checksum. */
  public static void check(String name) throws IOException {
    FILES.check(QueueName.of(name));
  }

  /** As {@link #check(String)}. */
  public static void check(Path file) throws IOException {
    FILES.check(QueueName.of(file));
  }

  /**
   * Discards the waiting messages, and returns how many. In a topic it does so for every group, and
   * discards the history too.
   *
   * @throws QueueBusyException for a ring that has a receiver
   */
  public static long clear(String name) throws IOException {
    return FILES.clear(QueueName.of(name));
  }

  /** As {@link #clear(String)}. */
  public static long clear(Path file) throws IOException {
    return FILES.clear(QueueName.of(file));
  }

  /**
   * Deletes a queue, even a damaged one, but not a file that never was one. Handles that are open
   * on it go on working, and can detect the removal with {@link MessageSender#isRemoved}.
   */
  public static void remove(String name) throws IOException {
    FILES.remove(QueueName.of(name));
  }

  /** As {@link #remove(String)}. */
  public static void remove(Path file) throws IOException {
    FILES.remove(QueueName.of(file));
  }

  /**
   * Shows a queue's statistics in the platform's JMX server, as {@code
   * io.tandem:type=Queue,name="NAME"}, until the result is closed. Each read of the bean calls
   * {@link #stats(String)}, so the bean does not keep the queue open, and costs nothing in between.
   *
   * @throws IllegalStateException if the name already has a bean
   * @throws UnsupportedOperationException if the module {@code java.management} is absent
   */
  public static Closeable registerMBean(String name) throws IOException {
    requireManagement();
    return QueueBean.register(name, () -> stats(name));
  }

  /** As {@link #registerMBean(String)}, with the absolute path for a name. */
  public static Closeable registerMBean(Path file) throws IOException {
    requireManagement();
    return QueueBean.register(file.toAbsolutePath().toString(), () -> stats(file));
  }

  private static void requireManagement() {
    if (ModuleLayer.boot().findModule("java.management").isEmpty()) {
      throw new UnsupportedOperationException(
          "a JMX bean needs the module java.management; run java with --add-modules java.management");
    }
  }
}
