package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.Peer.Position;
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
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** C and Java processes on a FIFO or a ring. A topic has {@link TopicProcessesTest}. */
@Tag("processes")
@Tag("slow")
class ProcessesTest {
  private static final int CAPACITY = 1 << 16;

  /** A ring has only the first two. */
  private static final List<Position> POSITIONS =
      List.of(Position.SENDER, Position.RECEIVER, new Position(true, 1), new Position(false, 1));

  private final List<Child> peers = new ArrayList<>();
  private Path queue;
  private Path ledgerFile;
  private Ledger ledger;

  @BeforeEach
  void makeLedger(@TempDir(factory = SharedMemoryFolder.class) Path memory, @TempDir Path disk)
      throws IOException {
    queue = memory.resolve("queue");
    ledgerFile = disk.resolve("ledger");
    ledger = new Ledger(ledgerFile);
  }

  @AfterEach
  void close() throws IOException {
    for (Child peer : peers) {
      peer.close();
    }
    ledger.close();
  }

  @ParameterizedTest
  @CsvSource({"FIFO, true", "FIFO, false", "RING, true", "RING, false"})
  void cAndJavaShareTheFileInBothDirections(Kind kind, boolean javaSends) throws Exception {
    int count = 50_000;
    kind.sender(queue, Kind.capacity(CAPACITY)).close();
    try (Child sender = Peer.start(javaSends, Position.SENDER, kind, queue, ledgerFile, count);
        Child receiver =
            Peer.start(!javaSends, Position.RECEIVER, kind, queue, ledgerFile, count)) {
      sender.awaitSuccess();
      receiver.awaitSuccess();
    }
    assertEquals(new Ledger.Audit(count, count, 0, 0), ledger.audit());
  }

  @Test
  void cReadsARingsBatches() throws Exception {
    int count = 50_000;
    SplittableRandom random = new SplittableRandom(1);
    try (RingSender sender = Ring.openSender(queue, Kind.capacity(4096));
        Child receiver =
            Peer.start(false, Position.RECEIVER, Kind.RING, queue, ledgerFile, count)) {
      for (int left = count; left > 0; ) {
        int length = TestMessages.SHORTEST + random.nextInt(60);
        sender.claim(length, Duration.ofDays(1)); // only to wait for room
        sender.abort();
        left -=
            sender.offerInPlace(
                Math.min(left, 1 + random.nextInt(20)),
                length,
                (message, number) ->
                    message.putBytes(0, TestMessages.message(ledger.newId(0), length)));
      }
      receiver.awaitSuccess();
    }
    assertEquals(new Ledger.Audit(0, count, 0, 0), ledger.audit());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPeerTellsATornMessageFromOneThatWasNeverSent(boolean inJava) throws Exception {
    byte[] torn = TestMessages.message(ledger.newId(0), 20);
    torn[19]++;
    assertComplaint(inJava, torn, "was torn");
    assertComplaint(inJava, TestMessages.message(Integer.MAX_VALUE, 20), "never issued");
  }

  private void assertComplaint(boolean inJava, byte[] message, String words) throws Exception {
    try (Fifo fifo = Fifo.open(queue, Kind.capacity(CAPACITY));
        Child receiver = Peer.start(inJava, Position.RECEIVER, Kind.FIFO, queue, ledgerFile, 1)) {
      fifo.put(message);
      String complaint = receiver.readLine();
      assertTrue(complaint.contains(words), complaint);
    }
    Queues.remove(queue);
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "RING"})
  void aFewRandomKillsLoseNothing(Kind kind) throws Exception {
    killAtRandom(kind, 30);
  }

  @ParameterizedTest
  @CsvSource({"FIFO, 1000", "RING, 200"})
  @Timeout(600)
  void manyRandomKillsLoseNothing(Kind kind, int kills) throws Exception {
    killAtRandom(kind, kills);
  }

  /**
   * Receivers are spared for the first fifth, in which nothing may come late. A killed peer's
   * successor is in Java one time in seven.
   */
  private void killAtRandom(Kind kind, int kills) throws Exception {
    kind.sender(queue, Kind.capacity(CAPACITY)).close();
    SplittableRandom random = new SplittableRandom(kills);
    for (Position position : POSITIONS.subList(0, kind == Kind.FIFO ? 4 : 2)) {
      peers.add(
          Peer.start(position.number() == 0, position, kind, queue, ledgerFile, Peer.FOREVER));
    }
    awaitTraffic();
    int receiversKilled = 0;
    for (int kill = 0; kill < kills + peers.size(); kill++) {
      LockSupport.parkNanos(random.nextInt(3_000_000));
      if (receiversKilled == 0) {
        assertEquals(0, ledger.lateDeliveries(), "messages came out of order");
      }
      int index;
      do {
        index = kill < kills ? random.nextInt(peers.size()) : kill - kills;
      } while (kill < kills / 5 && !POSITIONS.get(index).sends());
      Position position = POSITIONS.get(index);
      peers.get(index).kill();
      peers.get(index).close();
      if (!position.sends()) {
        ledger.noteDeath(position.number());
        receiversKilled++;
      }
      if (kill < kills) {
        boolean inJava = random.nextInt(7) == 0;
        // Traffic slows a JVM's start and fills the ledger, but some lets Java's peers warm up.
        ledger.letSendersRest(inJava && random.nextInt(15) != 0);
        peers.set(index, Peer.start(inJava, position, kind, queue, ledgerFile, Peer.FOREVER));
        ledger.letSendersRest(false);
      }
    }
    checkAftermath(kind, receiversKilled);
  }

  /** Waits for the first two peers. If one has failed instead, killing it shows why. */
  private void awaitTraffic() throws InterruptedException {
    for (int millis = 0; millis < 20_000 && ledger.highestId(0, 0) < 2000; millis++) {
      Thread.sleep(1);
    }
  }

  private void checkAftermath(Kind kind, int receiversKilled) throws IOException {
    try (MessageReceiver receiver = kind.receiver(queue, QueueOptions.defaults());
        MessageSender sender = kind.sender(queue, QueueOptions.defaults())) {
      receiver.drain(message -> ledger.deliver(TestMessages.idOf(message), 0), Integer.MAX_VALUE);
      Ledger.Audit audit = ledger.audit();
      QueueStats stats = Queues.stats(queue);
      System.out.println(audit + " " + stats);
      assertTrue(audit.acknowledged() > 1000 && stats.recoveries() > 0);
      // Only in a FIFO can a receiver get ahead of a dead one's batch.
      int mostLate = kind == Kind.FIFO ? receiversKilled * Ledger.DRAIN_LIMIT : 0;
      assertTrue(audit.late() <= mostLate, audit.late() + " messages came out of order");
      assertEquals(audit.delivered(), stats.sent());
      assertEquals(audit.delivered(), stats.received());

      Queues.check(queue); // which accounts for every cell
      while (sender.offer(new byte[0])) {}
      assertEquals(CAPACITY, Queues.stats(queue).bytes());
    }
  }
}
