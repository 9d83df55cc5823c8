package io.tandem.ipc;

import static io.tandem.ipc.Kind.capacity;
import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.records.RecordLayout;
import io.tandem.internal.ring.RingLayout;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RingTest {
  private Path file;

  @BeforeEach
  void create(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("ring");
    Ring.openSender(file, capacity(200)).close();
  }

  @Test
  void eachSideHasOneHolderAtATime() throws IOException {
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      assertThrows(QueueBusyException.class, () -> Ring.openSender(file));
      assertThrows(QueueBusyException.class, () -> Ring.openReceiver(file));
      assertThrows(QueueBusyException.class, () -> Queues.clear(file));
      assertEquals(256, receiver.capacity());
      sender.offer(new byte[0]);
    }
    assertEquals(1, Queues.clear(file));
  }

  @Test
  void oldPayloadNeverPassesForAMessage() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      for (int sent = 0; sent < 5000; ) {
        int burst = 0;
        for (int wanted = 1 + random.nextInt(8); burst < wanted; burst++, sent++) {
          ByteBuffer forgery = ByteBuffer.allocate(8 * random.nextInt(16));
          while (forgery.order(ByteOrder.nativeOrder()).hasRemaining()) {
            long laterCursor = RecordLayout.moved(0, sent + 1 + random.nextInt(8), 0);
            forgery.putLong(RecordLayout.headerAt(laterCursor, 0));
          }
          if (!sender.offer(forgery.array())) {
            break;
          }
        }
        assertEquals(burst, sender.stats().messages());
        assertEquals(burst, receiver.drain(message -> {}, 100));
      }
    }
  }

  @Test
  void aDamagedHeaderIsAnErrorAndNotAnEmptyRing() throws IOException {
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file);
        NativeMemory raw = NativeMemory.map(file, RingLayout.RECORDS + 256)) {
      sender.offer(new byte[0]);
      raw.setLong(RingLayout.RECORDS, 0);
      assertThrows(UncheckedIOException.class, () -> receiver.poll(Duration.ofSeconds(1)));
    }
  }

  @Test
  void aClaimIsUnseenUntilItIsCommitted() throws Exception {
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      for (int id = 0; id < 100; id++) {
        sender.claim(120).putBytes(0, new byte[120]);
        sender.abort();
        assertThrows(IllegalStateException.class, sender::commit);
        int length = 8 + id % 93;
        sender.claim(100, Duration.ZERO).putBytes(0, message(id, length));
        assertThrows(IllegalStateException.class, () -> sender.offer(new byte[1]));
        assertThrows(IllegalArgumentException.class, () -> sender.commit(101));
        assertNull(receiver.poll());
        sender.commit(length);
        assertEquals(id, idOf(receiver.poll()));
      }
      assertThrows(IllegalArgumentException.class, () -> sender.claim(-1));
      while (sender.claim(8) != null) {
        sender.commit();
      }
      assertEquals(256, sender.stats().bytes() + sender.stats().bytes() % 16);
    }
  }

  @Test
  void aHandlerCannotReceiveFromItsOwnRing() throws IOException {
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      sender.offer(message(1, 8));
      assertThrows(
          IllegalStateException.class, () -> receiver.drain(message -> receiver.poll(), 1));
      assertEquals(1, idOf(receiver.poll()));
    }
  }

  /** The pollers keep the cores busy, so that the closer stops one in the middle of a call. */
  @Test
  void aPollThatACloseOvertakesNeverSaysEmpty() throws Exception {
    int pollers = Math.min(Runtime.getRuntime().availableProcessors(), 4);
    for (int round = 0; round < 150; round++) {
      List<RingReceiver> receivers = new ArrayList<>();
      List<Threads.Task<Object>> tasks = new ArrayList<>();
      for (int i = 0; i < pollers; i++) {
        Path own = file.resolveSibling("ring" + i);
        RingReceiver receiver = Ring.openReceiver(own, capacity(200));
        receivers.add(receiver);
        tasks.add(Threads.start(() -> sendAndPollForever(own, receiver)));
      }
      Thread.sleep(2);
      receivers.forEach(RingReceiver::close);
      for (Threads.Task<Object> task : tasks) {
        assertThrows(IllegalStateException.class, task::join);
      }
    }
  }

  private static Object sendAndPollForever(Path ring, RingReceiver receiver) throws IOException {
    try (RingSender sender = Ring.openSender(ring)) {
      for (byte[] empty = new byte[0]; ; ) {
        sender.offer(empty);
        assertNotNull(receiver.poll());
      }
    }
  }

  @Test
  void cursorsAndTotalsPassTheirThirtyTwoBits() throws IOException {
    long sent = (1L << 32) - 20;
    try (NativeMemory head = NativeMemory.map(file, RingLayout.RECORDS)) {
      for (int cursor : new int[] {RingLayout.TAIL, RingLayout.RELEASED, RingLayout.ACKNOWLEDGED}) {
        head.setLong(cursor, RecordLayout.moved(0, (int) sent, -1000));
      }
    }
    try (RingSender sender = Ring.openSender(file);
        RingReceiver receiver = Ring.openReceiver(file)) {
      for (int id = 0; id < 100; id++) {
        sender.offer(message(id, 50));
        assertEquals(++sent, sender.stats().sent());
        assertEquals(id, idOf(receiver.poll()));
      }
    }
  }
}
