package io.tandem.cli.monitor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.cli.text.Terminal.Size;
import io.tandem.cli.text.TerminalText;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.MessageSender;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TopTableTest {
  private static final QueueOptions SMALL = QueueOptions.defaults().withCapacity(1024);

  @TempDir Path folder;

  private static void send(MessageSender sender, int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(sender.offer(new byte[8]));
    }
  }

  private QueueStats fifoWith(int messages) throws IOException {
    try (Fifo fifo = Fifo.open(folder.resolve("q" + messages), SMALL)) {
      send(fifo, messages);
      return fifo.stats();
    }
  }

  private static Snapshot at(long second, Map<String, QueueStats> queues) {
    return new Snapshot(queues, Map.of(), second * 1_000_000_000);
  }

  private static String show(Snapshot before, Snapshot now, Size room) {
    return String.join("\n", TopTable.linesOf(TopRow.listOf(before, now), room)) + "\n";
  }

  @Test
  void ratesAreMeasuredBetweenTwoSnapshots() throws IOException {
    Path file = folder.resolve("t");
    try (MessageSender sender = Topic.openSender(file, SMALL);
        MessageReceiver fast = Topic.openReceiver(file, "fast");
        MessageReceiver slow = Topic.openReceiver(file, "slow")) {
      send(sender, 4);
      Snapshot before = at(10, Map.of("t", Queues.stats(file), "replaced", fifoWith(8)));
      send(sender, 20);
      assertEquals(24, fast.drain(message -> {}, 24));
      assertEquals(8, slow.drain(message -> {}, 8));
      Snapshot now =
          new Snapshot(
              Map.of("t", Queues.stats(file), "replaced", fifoWith(4), "new", fifoWith(0)),
              Map.of("private", new AccessDeniedException("private")),
              14_000_000_000L);
      assertEquals(
          """
          NAME      KIND     IN/S  OUT/S  DEPTH  IN_FLIGHT    LAG   FILL  PEERS
          new       fifo        -      -      0          0      -     0%      1
          private   denied      -      -      -          -      -      -      -
          replaced  fifo        -      -      4          0      -    25%      1
          t         topic       5      2     16          0     16    25%      3
            fast    group       -      6      -          0      0      -      1
            slow    group       -      2      -          0     16      -      1
          """,
          show(before, now, Size.UNLIMITED));
    }
  }

  @Test
  void aSmallWindowKeepsTheBusiestQueuesAndTheMainColumns() throws IOException {
    Map<String, QueueStats> queues = new HashMap<>();
    for (int messages : List.of(2, 10, 0, 7)) {
      queues.put("订单-of-a-very-long-name-" + messages, fifoWith(messages));
    }
    Snapshot snapshot = at(0, queues);
    assertEquals(
        """
        NAME               IN/S  OUT/S  DEPTH
        订单-of-~name-10      -      -     10
        订单-of-~-name-7      -      -      7
        (no room for 2 less busy)
        """,
        show(snapshot, snapshot, new Size(4, 37)));
    for (int size = 0; size < 100; size++) {
      List<String> lines =
          TopTable.linesOf(TopRow.listOf(snapshot, snapshot), new Size(size, 25 + size));
      assertTrue(lines.size() <= size);
      for (String line : lines) {
        assertTrue(TerminalText.widthOf(line) <= 25 + size, line);
      }
    }
  }
}
