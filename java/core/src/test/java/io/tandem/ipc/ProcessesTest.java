package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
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

/** C and Java processes on a FIFO or a ring. A topic has {@link TopicProcessesTest}. */
@Tag("processes")
class ProcessesTest {
  private static final int CAPACITY = 1 << 16;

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
  void closeLedger() {
    ledger.close();
  }

  @ParameterizedTest
  @CsvSource({"FIFO, true", "FIFO, false", "RING, true", "RING, false"})
  void cAndJavaShareTheFileInBothDirections(Kind kind, boolean javaSends) throws Exception {
    int count = 50_000;
    kind.sender(queue, Kind.capacity(CAPACITY)).close();
    try (Child sender = Peer.start(javaSends, true, kind, queue, ledgerFile, count);
        Child receiver = Peer.start(!javaSends, false, kind, queue, ledgerFile, count)) {
      sender.awaitSuccess();
      receiver.awaitSuccess();
    }
    assertEquals(new Ledger.Audit(count, count, 0), ledger.audit());
  }

  @Test
  void cReadsARingsBatches() throws Exception {
    int count = 50_000;
    SplittableRandom random = new SplittableRandom(1);
    try (RingSender sender = Ring.openSender(queue, Kind.capacity(4096));
        Child receiver = Peer.start(false, false, Kind.RING, queue, ledgerFile, count)) {
      for (int left = count; left > 0; ) {
        int length = TestMessages.SHORTEST + random.nextInt(60);
        sender.claimInPlace(length, Duration.ofDays(1)); // only to wait for room
        sender.abort();
        left -=
            sender.offerInPlace(
                Math.min(left, 1 + random.nextInt(20)),
                length,
                (buffer, index, number) ->
                    buffer.put(index, TestMessages.message(ledger.newId(), length)));
      }
      receiver.awaitSuccess();
    }
    assertEquals(new Ledger.Audit(0, count, 0), ledger.audit());
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "RING"})
  void aFewRandomKillsLoseNothing(Kind kind) throws Exception {
    killAtRandom(kind, 30);
  }

  @ParameterizedTest
  @CsvSource({"FIFO, 1000", "RING, 200"})
  @Tag("slow")
  @Timeout(600)
  void manyRandomKillsLoseNothing(Kind kind, int kills) throws Exception {
    killAtRandom(kind, kills);
  }

  /**
   * Even places send and odd ones receive. A killed peer's successor is in Java one time in seven.
   */
  private void killAtRandom(Kind kind, int kills) throws Exception {
    kind.sender(queue, Kind.capacity(CAPACITY)).close();
    SplittableRandom random = new SplittableRandom(kills);
    Child[] peers = new Child[kind == Kind.FIFO ? 4 : 2];
    int receiversKilled = 0;
    try {
      for (int place = 0; place < peers.length; place++) {
        peers[place] = Peer.start(place < 2, place % 2 == 0, kind, queue, ledgerFile, Peer.FOREVER);
      }
      for (int kill = 0; kill < kills + peers.length; kill++) {
        LockSupport.parkNanos(random.nextInt(3_000_000));
        int place = kill < kills ? random.nextInt(peers.length) : kill - kills;
        peers[place].kill();
        peers[place].close();
        receiversKilled += place % 2;
        if (kill < kills) {
          boolean inJava = random.nextInt(7) == 0;
          // Traffic slows a JVM's start and fills the ledger, but some lets Java's peers warm up.
          ledger.letSendersRest(inJava && random.nextInt(15) != 0);
          peers[place] = Peer.start(inJava, place % 2 == 0, kind, queue, ledgerFile, Peer.FOREVER);
          ledger.letSendersRest(false);
        }
      }
    } finally {
      for (Child peer : peers) {
        if (peer != null) {
          peer.close();
        }
      }
    }
    checkAftermath(kind, receiversKilled);
  }

  private void checkAftermath(Kind kind, int receiversKilled) throws IOException {
    try (MessageReceiver receiver = kind.receiver(queue, QueueOptions.defaults());
        MessageSender sender = kind.sender(queue, QueueOptions.defaults())) {
      receiver.drain(message -> ledger.deliver(TestMessages.idOf(message)), Integer.MAX_VALUE);
      Ledger.Audit audit = ledger.audit();
      QueueStats stats = Queues.stats(queue);
      System.out.println(audit + " " + stats);
      assertTrue(audit.acknowledged() > 1000 && stats.recoveries() > 0);
      // Only the message in a dying handler's hands can come twice.
      assertTrue(audit.repeats() <= receiversKilled);
      assertEquals(audit.delivered(), stats.sent());
      assertEquals(audit.delivered(), stats.received());

      Queues.check(queue); // which accounts for every cell
      while (sender.offer(new byte[0])) {}
      assertEquals(CAPACITY, Queues.stats(queue).bytes());
    }
  }
}
