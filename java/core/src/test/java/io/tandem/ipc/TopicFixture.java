package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A topic's file, and handles on it that are closed after each test. */
abstract class TopicFixture {
  static final int LENGTH = 24;

  private final Queue<AutoCloseable> opened = new ConcurrentLinkedQueue<>();
  QueueOptions options;
  Path file;

  TopicFixture(int capacity) {
    options = Kind.capacity(capacity);
  }

  @BeforeEach
  void name(@TempDir(factory = SharedMemoryFolder.class) Path folder) {
    file = folder.resolve("topic");
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable handle : opened) {
      handle.close();
    }
  }

  <T extends AutoCloseable> T closedLater(T handle) {
    opened.add(handle);
    return handle;
  }

  TopicSender sender() throws IOException {
    return closedLater(Topic.openSender(file, options));
  }

  static void send(TopicSender sender, int first, int end) {
    for (int id = first; id < end; id++) {
      assertTrue(sender.offer(message(id, LENGTH)), "there is room");
    }
  }
}
