package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files of format 1, which {@link Specimens} made, must open for good. */
class FormatOneTest {
  @TempDir Path folder;

  @Test
  void anOldFifoGivesUpItsMessagesAndGoesOnWorking() throws Exception {
    Path file = unpack("fifo");
    try (Fifo fifo = Fifo.open(file)) {
      checkContents(file, fifo, fifo);
    }
  }

  @Test
  void anOldRingGivesUpItsMessagesAndGoesOnWorking() throws Exception {
    Path file = unpack("ring");
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      checkContents(file, sender, receiver);
    }
  }

  private Path unpack(String kind) throws IOException {
    assumeTrue(ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN), "they are little-endian");
    Path file = folder.resolve(kind);
    try (InputStream bytes =
        new GZIPInputStream(getClass().getResourceAsStream("/format-1/" + kind + ".gz"))) {
      Files.copy(bytes, file);
    }
    return file;
  }

  private static void checkContents(Path file, MessageSender sender, MessageReceiver receiver)
      throws Exception {
    Queues.check(file);
    QueueStats stats = Queues.stats(file);
    assertEquals(Specimens.CAPACITY, stats.capacity());
    assertEquals(Specimens.SENT, stats.sent());
    assertEquals(Specimens.FIRST_LEFT, stats.received());
    assertEquals(Specimens.SENT - Specimens.FIRST_LEFT, stats.messages());

    sender.put(Specimens.message(Specimens.SENT));
    for (int number = Specimens.FIRST_LEFT; number <= Specimens.SENT; number++) {
      assertArrayEquals(Specimens.message(number), receiver.poll(), "message " + number);
    }
    assertNull(receiver.poll());
    Queues.check(file);
  }
}
