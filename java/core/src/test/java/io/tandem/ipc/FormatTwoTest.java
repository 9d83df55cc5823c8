package io.tandem.ipc;

import static io.tandem.ipc.TopicSpecimen.FIRST_LEFT;
import static io.tandem.ipc.TopicSpecimen.SENT;
import static io.tandem.ipc.TopicSpecimen.message;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The file of format 2 that {@link TopicSpecimen} made must open for good. */
class FormatTwoTest {
  @Test
  void anOldTopicGivesEachGroupItsMessagesAndGoesOnWorking(@TempDir Path folder) throws Exception {
    assumeTrue(ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN), "it is little-endian");
    Path file = folder.resolve("topic");
    try (InputStream bytes =
        new GZIPInputStream(getClass().getResourceAsStream("/format-2/topic.gz"))) {
      Files.copy(bytes, file);
    }
    Queues.check(file);
    QueueStats stats = Queues.stats(file);
    assertEquals(TopicSpecimen.CAPACITY, stats.capacity());
    assertEquals(SENT, stats.sent());
    assertEquals(List.of(6L, 6L), stats.senders().stream().map(s -> s.messages()).toList());
    assertEquals(
        List.of("ahead 10", "behind 12"),
        stats.groups().stream().map(g -> g.name() + " " + g.lag()).toList());

    try (TopicReceiver ahead = Topic.openReceiver(file, "ahead");
        TopicReceiver behind = Topic.openReceiver(file, "behind");
        TopicSender sender = Topic.openSender(file)) {
      assertGetsTheRest(ahead, FIRST_LEFT + 2);
      assertGetsTheRest(behind, FIRST_LEFT);
      for (int id = SENT; id < 2 * SENT; id++) {
        sender.put(message(id));
        assertArrayEquals(message(id), ahead.poll());
        assertArrayEquals(message(id), behind.poll());
      }
    }
    Queues.check(file);
  }

  private static void assertGetsTheRest(TopicReceiver receiver, int first) {
    int[] next = {first, TopicSpecimen.SECOND_SENDERS_FIRST};
    for (int left = SENT - first; left > 0; left--) {
      byte[] message = receiver.poll();
      int sender = TestMessages.idOf(message) < TopicSpecimen.SECOND_SENDERS_FIRST ? 0 : 1;
      assertArrayEquals(message(next[sender]++), message);
    }
    assertNull(receiver.poll());
  }
}
