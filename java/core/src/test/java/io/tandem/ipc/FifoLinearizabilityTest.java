package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.testing.Linearizability;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.LinkedBlockingDeque;
import org.jetbrains.lincheck.datastructures.Operation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Public, as are its parts, for Lincheck's generated code. */
@Tag("lincheck")
public class FifoLinearizabilityTest {
  private static final int MESSAGES = 3;
  private static final int BYTES_EACH = 64;

  /** Lincheck makes a subject for each race and closes none, so they all borrow this. */
  private static Fifo fifo;

  @Test
  void everyRaceIsLinearizable(@TempDir(factory = SharedMemoryFolder.class) Path folder)
      throws IOException {
    Path file = folder.resolve("queue");
    try (Fifo borrowed = Fifo.open(file, Kind.capacity(MESSAGES * BYTES_EACH))) {
      fifo = borrowed;
      Linearizability.check(Subject.class, Model.class);
    }
    Queues.check(file);
  }

  public static final class Subject {
    public Subject() {
      fifo.clear();
      assertEquals(0, fifo.size());
    }

    @Operation
    public boolean offer(int value) {
      return fifo.offer(messageOf(value));
    }

    @Operation
    public boolean offerFirst(int value) {
      return fifo.offerFirst(messageOf(value));
    }

    @Operation
    public Integer poll() {
      byte[] message = fifo.poll();
      return message == null ? null : ByteBuffer.wrap(message).getInt();
    }

    @Operation
    public long size() {
      return fifo.size();
    }

    private static byte[] messageOf(int value) {
      return ByteBuffer.allocate(Integer.BYTES).putInt(value).array();
    }
  }

  public static final class Model {
    private final LinkedBlockingDeque<Integer> messages = new LinkedBlockingDeque<>(MESSAGES);

    public boolean offer(int value) {
      return messages.offerLast(value);
    }

    public boolean offerFirst(int value) {
      return messages.offerFirst(value);
    }

    public Integer poll() {
      return messages.pollFirst();
    }

    public long size() {
      return messages.size();
    }
  }
}
