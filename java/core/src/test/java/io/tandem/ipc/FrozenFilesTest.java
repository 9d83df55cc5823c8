package io.tandem.ipc;

import static io.tandem.ipc.FrozenFiles.BATCH_START;
import static io.tandem.ipc.FrozenFiles.CAPACITY;
import static io.tandem.ipc.FrozenFiles.FROM_SECOND_SENDER;
import static io.tandem.ipc.FrozenFiles.KILLED_AT;
import static io.tandem.ipc.FrozenFiles.SENT;
import static io.tandem.ipc.FrozenFiles.message;
import static io.tandem.ipc.FrozenFiles.messagesFrom;
import static java.util.stream.Collectors.partitioningBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A file that a release wrote opens, whole, in every later one. {@link FrozenFiles} wrote format 1
 * with the code of 0.1.0 (commit 62c9b28), and format 2 with that of 0.2.0 (commit eb3ad27).
 */
@ParameterizedClass(name = "format {0}, a {1} from {2}")
@CsvSource({
  "1, FIFO, JAVA",
  "1, FIFO, C",
  "1, RING, JAVA",
  "1, RING, C",
  "2, TOPIC, JAVA",
  "2, TOPIC, C"
})
class FrozenFilesTest {
  private final String resource;
  private final Kind kind;
  private final List<String> fromSecondSender;

  /**
   * A topic of format 2 delivers a dead receiver's whole batch again, and the others only the rest
   * of it.
   */
  private final int firstUnacknowledged;

  private Path file;

  FrozenFilesTest(int format, Kind kind, Language writer) {
    this.kind = kind;
    resource = "/format-" + format + "/" + FrozenFiles.fileName(kind, writer);
    fromSecondSender = kind == Kind.TOPIC ? FROM_SECOND_SENDER : List.of();
    firstUnacknowledged = kind == Kind.TOPIC ? BATCH_START : KILLED_AT;
  }

  @BeforeEach
  void unpack(@TempDir Path folder) throws IOException {
    assumeTrue(ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN), "it is little-endian");
    file = folder.resolve("queue");
    try (InputStream bytes = new GZIPInputStream(getClass().getResourceAsStream(resource))) {
      Files.copy(bytes, file);
    }
  }

  @Test
  void itPassesTheCheckAndKeepsItsStatistics() throws IOException {
    assertDoesNotThrow(() -> Queues.check(file));
    QueueStats stats = Queues.stats(file);
    int unacknowledged = SENT - firstUnacknowledged + fromSecondSender.size();
    assertEquals(CAPACITY, stats.capacity());
    assertEquals(SENT + fromSecondSender.size(), stats.sent());
    assertEquals(firstUnacknowledged, stats.received());
    assertEquals(unacknowledged, stats.messages());
    if (kind == Kind.TOPIC) {
      assertEquals(
          List.of(SENT - BATCH_START, fromSecondSender.size()),
          stats.senders().stream().map(sender -> (int) sender.messages()).toList());
      assertEquals(
          FrozenFiles.groupsOf(kind).stream().map(g -> g + " " + unacknowledged).sorted().toList(),
          stats.groups().stream().map(g -> g.name() + " " + g.lag()).sorted().toList());
    }
  }

  /** Nothing else opens the file first, so the reader is the one that recovers the batch. */
  @ParameterizedTest
  @EnumSource
  void everyUnacknowledgedMessageArrivesInOrderAndTheQueueWorksOn(Language reader)
      throws IOException {
    List<Language.Receiver> receivers = new ArrayList<>();
    try {
      for (String group : FrozenFiles.groupsOf(kind)) {
        Language.Receiver receiver = reader.receiver(kind, file, group);
        receivers.add(receiver);
        assertEquals(
            Map.of(false, messagesFrom(firstUnacknowledged), true, fromSecondSender),
            receiver.receiveAll().stream().collect(partitioningBy(fromSecondSender::contains)));
      }
      try (Language.Sender sender = reader.sender(kind, file, CAPACITY)) {
        for (int number = SENT; number < SENT + 500; number++) { // ten times the capacity
          sender.send(message(number));
          for (Language.Receiver receiver : receivers) {
            assertEquals(List.of(message(number)), receiver.receiveAll());
          }
        }
      }
    } finally {
      receivers.forEach(Language.Receiver::close);
    }
    Queues.check(file);
  }
}
