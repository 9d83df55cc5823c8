package io.tandem.internal.turns;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueFiles;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.queue.QueueName;
import io.tandem.internal.queue.Settings;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A handle and its lock, with no sender or receiver on top. */
abstract class OpenLock {
  QueueHandle handle;
  BiasedLock lock;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    handle =
        new QueueFiles(IOException::new, IOException::new)
            .open(
                QueueName.of(folder.resolve("ring")),
                NativeQueues.RING_RECEIVER,
                Settings.DEFAULTS.withCapacity(64));
    lock = new BiasedLock(handle, thread -> null);
  }

  @AfterEach
  void close() {
    if (handle.shutDown()) {
      handle.drop();
    }
  }

  static Thread.State awaitParkedOrEnded(Thread thread) throws InterruptedException {
    Thread.State state;
    while ((state = thread.getState()) != Thread.State.TIMED_WAITING
        && state != Thread.State.TERMINATED) {
      Thread.sleep(1);
    }
    return state;
  }
}
