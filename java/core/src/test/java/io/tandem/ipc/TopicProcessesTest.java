package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static io.tandem.ipc.TopicPeer.Role.RECEIVER;
import static io.tandem.ipc.TopicPeer.Role.SENDER;
import static io.tandem.ipc.TopicPeer.Role.WATCHER;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.TopicLedger.Audit;
import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** C and Java processes on one topic. */
@Tag("processes")
@Tag("slow")
class TopicProcessesTest {
  private static final int CAPACITY = 1 << 14;
  private static final int GROUPS = 2;

  private record Position(TopicPeer.Role role, int number) {}

  /** Group 1 comes last, so that it can be spared. */
  private static final List<Position> POSITIONS =
      List.of(
          new Position(SENDER, 0),
          new Position(SENDER, 1),
          new Position(SENDER, 2),
          new Position(WATCHER, 0),
          new Position(RECEIVER, 0),
          new Position(RECEIVER, 0),
          new Position(RECEIVER, 1),
          new Position(RECEIVER, 1));

  private final List<Child> peers = new ArrayList<>();
  private Path topic;
  private Path ledgerFile;
  private TopicLedger ledger;

  @BeforeEach
  void create(@TempDir(factory = SharedMemoryFolder.class) Path memory, @TempDir Path disk)
      throws IOException {
    topic = memory.resolve("topic");
    ledgerFile = disk.resolve("ledger");
    ledger = new TopicLedger(ledgerFile);
    for (int group = 0; group < GROUPS; group++) {
      Topic.openReceiver(topic, Integer.toString(group), Kind.capacity(CAPACITY)).close();
    }
  }

  @AfterEach
  void close() throws IOException {
    for (Child peer : peers) {
      peer.close();
    }
    ledger.close();
  }

  private Child start(boolean inJava, Position position, int count) throws IOException {
    return TopicPeer.start(inJava, position.role(), topic, ledgerFile, position.number(), count);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void groupsAndWatchersInCAndJavaReadWhatEitherSends(boolean javaSends) throws Exception {
    int count = 50_000;
    peers.add(start(true, new Position(RECEIVER, 0), count));
    peers.add(start(false, new Position(RECEIVER, 1), count));
    peers.add(start(!javaSends, new Position(WATCHER, 0), count));
    peers.add(start(javaSends, new Position(SENDER, 0), count));
    for (Child peer : peers) {
      peer.awaitSuccess();
    }
    for (int group = 0; group < GROUPS; group++) {
      assertEquals(new Audit(count, 0, 0, 0), ledger.audit(group));
    }
  }

  @Test
  void aDeadReceiversBatchComesAgainWithinASecond() throws Exception {
    try (TopicSender sender = Topic.openSender(topic);
        TopicReceiver survivor = Topic.openReceiver(topic, "0")) {
      for (int id = 0; id < 4; id++) {
        sender.put(message(id, 20));
      }
      peers.add(new Child(Child.java(StuckReceiver.class, "-Dtopic=" + topic)));
      assertEquals("stuck", peers.get(0).readLine());
      assertNull(survivor.poll(Duration.ofMillis(250)), "a slow receiver is not a dead one");
      peers.get(0).kill();
      List<Integer> ids = new ArrayList<>();
      survivor.drain(message -> ids.add(idOf(message)), 9, Duration.ofSeconds(1));
      assertEquals(List.of(0, 1, 2, 3), ids);
      assertEquals(1, survivor.stats().recoveries());
    }
  }

  static final class StuckReceiver {
    private StuckReceiver() {}

    public static void main(String[] args) throws IOException {
      MessageHandler handler =
          message -> {
            System.out.println("stuck");
            while (true) {
              LockSupport.park();
            }
          };
      Topic.openReceiver(Path.of(System.getProperty("topic")), "0").drain(handler, 3);
    }
  }

  @Test
  @Timeout(600)
  void manyRandomKillsLoseAndReorderNothing() throws Exception {
    killAtRandom(1000);
  }

  /**
   * Group 1 is spared for the first third. Two senders often die together, so that their successors
   * can get each other's rings.
   */
  private void killAtRandom(int kills) throws Exception {
    SplittableRandom random = new SplittableRandom(kills);
    ledger.letSendersRest(true);
    for (Position position : POSITIONS) {
      peers.add(start(peers.size() % 2 == 0, position, TopicPeer.FOREVER));
    }
    int[] deaths = new int[GROUPS];
    for (int kill = 0; kill < kills; kill++) {
      ledger.letSendersRest(false);
      if (kill == kills / 3) {
        assertExplained(ledger.audit(1), 0);
      }
      LockSupport.parkNanos(random.nextInt(10_000_000));
      int index = random.nextInt(kill < kills / 3 ? POSITIONS.size() - 2 : POSITIONS.size());
      kill(index, deaths);
      if (index < TopicLedger.SENDERS && random.nextBoolean()) {
        int other = (index + 1) % TopicLedger.SENDERS;
        kill(other, deaths);
        peers.set(other, start(false, POSITIONS.get(other), TopicPeer.FOREVER));
      }
      boolean inJava = random.nextInt(7) == 0;
      // Traffic slows a JVM's start and fills the ledger, but some lets Java's peers warm up.
      ledger.letSendersRest(inJava && random.nextInt(15) != 0);
      peers.set(index, start(inJava, POSITIONS.get(index), TopicPeer.FOREVER));
    }
    for (int index = 0; index < POSITIONS.size(); index++) {
      kill(index, deaths);
    }
    checkAftermath(deaths);
  }

  private void kill(int index, int[] deaths) throws Exception {
    peers.get(index).kill();
    peers.get(index).close();
    if (POSITIONS.get(index).role() == RECEIVER) {
      deaths[POSITIONS.get(index).number()]++;
    }
  }

  private void checkAftermath(int[] deaths) throws IOException {
    Queues.check(topic);
    for (int group = 0; group < GROUPS; group++) {
      try (TopicReceiver receiver = Topic.openReceiver(topic, Integer.toString(group))) {
        TopicPeer last = new TopicPeer(ledger, group, TopicPeer.FOREVER);
        receiver.drainInPlace(last::noteDelivery, Integer.MAX_VALUE);
      }
      Audit audit = ledger.audit(group);
      System.out.println(audit + " after " + deaths[group] + " deaths");
      assertEquals(0, audit.lost());
      assertEquals(Queues.stats(topic).sent(), audit.delivered());
      assertExplained(audit, deaths[group]);
    }
    QueueStats stats = Queues.stats(topic);
    assertTrue(stats.sent() > 1000 && stats.recoveries() > 0, stats::toString);
    assertEquals(TopicLedger.SENDERS, stats.senders().size());
    assertEquals(0, stats.bytes());
    try (TopicSender sender = Topic.openSender(topic)) {
      assertEquals(CAPACITY / 8, sender.offerInPlace(CAPACITY, 0, (message, number) -> {}));
    }
  }

  private static void assertExplained(Audit audit, int deaths) {
    assertTrue(
        audit.late() == 0 && audit.deathsForRepeats() <= deaths,
        audit + " after " + deaths + " deaths");
  }
}
