package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;

/**
 * A file in which peers record what became of each message. It holds the next free id, whether
 * senders should rest, and from offset 64 an int for each id: {@link #ACKNOWLEDGED} once its send
 * returned, plus one for each time that a handler got it.
 */
final class Ledger implements AutoCloseable {
  private static final int RESTING = 4;
  private static final int ENTRIES = 64;
  private static final int ACKNOWLEDGED = 1 << 16;
  private static final long BYTES = 1L << 29;

  private final NativeMemory memory;

  record Audit(int acknowledged, int delivered, int repeats) {}

  Ledger(Path file) throws IOException {
    memory = NativeMemory.map(file, BYTES);
  }

  void letSendersRest(boolean rest) {
    memory.setInt(RESTING, rest ? 1 : 0);
  }

  int newId() {
    while (memory.getInt(RESTING) != 0) {
      LockSupport.parkNanos(1_000_000);
    }
    int id = memory.getAndAddInt(0, 1);
    if (ENTRIES + 4L * id >= BYTES) {
      throw new IllegalStateException("the ledger is full");
    }
    return id;
  }

  void acknowledge(int id) {
    memory.getAndAddInt(ENTRIES + 4L * id, ACKNOWLEDGED);
  }

  void deliver(int id) {
    memory.getAndAddInt(ENTRIES + 4L * id, 1);
  }

  /** Fails if a message was acknowledged and never delivered. */
  Audit audit() {
    int acknowledged = 0;
    int delivered = 0;
    int repeats = 0;
    for (int id = memory.getInt(0) - 1; id >= 0; id--) {
      int entry = memory.getInt(ENTRIES + 4L * id);
      int deliveries = entry % ACKNOWLEDGED;
      assertTrue(entry != ACKNOWLEDGED, "a message was lost");
      acknowledged += entry / ACKNOWLEDGED;
      delivered += Math.min(deliveries, 1);
      repeats += Math.max(deliveries - 1, 0);
    }
    return new Audit(acknowledged, delivered, repeats);
  }

  @Override
  public void close() {
    memory.close();
  }
}
