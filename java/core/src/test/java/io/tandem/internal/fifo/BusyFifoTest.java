package io.tandem.internal.fifo;

import static io.tandem.internal.memory.Words.INT;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.Queues;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A FIFO whose threads have their own workspaces. */
class BusyFifoTest {
  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private Path file() {
    return folder.resolve("fifo");
  }

  private Fifo open() throws IOException {
    return Fifo.open(file(), QueueOptions.defaults().withCapacity(1 << 16));
  }

  private static void proveBusy(Fifo fifo) {
    for (int i = 0; i < Workspace.CALLS_THAT_PROVE_BUSY; i++) {
      assertNull(fifo.poll());
    }
  }

  @Test
  void messagesOfEveryShortLengthArriveWhole() throws IOException {
    Random random = new Random(1);
    try (Fifo fifo = open()) {
      proveBusy(fifo);
      for (int length = 0; length < NativeFifos.FAST_PATH_BYTES + 40; length++) {
        byte[] message = new byte[length];
        for (int i = 0; i < 4; i++) { // the third poll has its array ready
          random.nextBytes(message);
          assertTrue(i % 2 == 0 ? fifo.offer(message) : fifo.offer(ByteBuffer.wrap(message)));
          assertArrayEquals(message, fifo.poll());
        }
        assertTrue(fifo.offer(message));
        assertEquals(1, fifo.drain(found -> assertEquals(ByteBuffer.wrap(message), found), 9));
      }
      assertEquals(fifo.stats().sent(), fifo.stats().received());
    }
    Queues.check(file());
  }

  @Test
  void fastPathsNotifyRegisteredWaiters() throws IOException {
    try (Fifo fifo = open();
        FileChannel channel = FileChannel.open(file(), READ, WRITE)) {
      ByteBuffer head = channel.map(FileChannel.MapMode.READ_WRITE, 0, 512);
      for (int round = 0; round < 20; round++) {
        assertNotifies(head, EventCountLayout.MESSAGES, () -> assertTrue(fifo.offer(new byte[32])));
        assertNotifies(
            head, EventCountLayout.ROOM, () -> assertArrayEquals(new byte[32], fifo.poll()));
        assertNotifies(head, EventCountLayout.MESSAGES, () -> assertTrue(fifo.offer(new byte[99])));
        assertNotifies(
            head, EventCountLayout.ROOM, () -> assertEquals(1, fifo.drain(message -> {}, 1)));
      }
    }
  }

  /** A notification clears the waiter bit of an event count that has no sleeper. */
  private static void assertNotifies(ByteBuffer head, int eventCount, Runnable call) {
    INT.setVolatile(head, eventCount, EventCountLayout.REGISTERED);
    call.run();
    assertEquals(0, (int) INT.getVolatile(head, eventCount) & EventCountLayout.REGISTERED);
  }

  @Test
  void aCloseWaitsForACallInAThreadsOwnWorkspace() throws Exception {
    Fifo fifo = open();
    Field field = Fifo.class.getDeclaredField("calls");
    field.setAccessible(true);
    ShortCalls calls = (ShortCalls) field.get(fifo);
    proveBusy(fifo);
    Workspace own = calls.enter();
    calls.leave(calls.enterShared());
    calls.leave(own);
    assertSame(own, calls.enter());

    Thread closer = new Thread(fifo::close);
    closer.start();
    closer.join(100);
    boolean hasWaited = closer.isAlive();
    calls.leave(own);
    closer.join();
    assertTrue(hasWaited);
    assertThrows(IllegalStateException.class, fifo::poll);
  }

  @Test
  void aCloseAmongBusyThreadsLosesNoMessageAndLeavesNoJournalSlot() throws Exception {
    int workers = 3;
    for (int round = 0; round < 10; round++) {
      Fifo fifo = open();
      CountDownLatch busy = new CountDownLatch(workers);
      AtomicLong waiting = new AtomicLong();
      Threads.race(
          workers + 1,
          number -> {
            if (number == workers) {
              busy.await();
              fifo.close();
            } else {
              assertThrows(IllegalStateException.class, () -> work(fifo, busy, waiting));
            }
          });
      try (Fifo reopened = open()) {
        assertEquals(0, reopened.stats().recoveries());
        assertEquals(waiting.get(), reopened.clear());
      }
    }
  }

  /** It sends more than it receives, so the FIFO is mostly full. */
  private static void work(Fifo fifo, CountDownLatch busy, AtomicLong waiting) {
    for (long step = 0; ; step++) {
      if (step % 3 != 0) {
        waiting.addAndGet(fifo.offer(new byte[32]) ? 1 : 0);
      } else if (fifo.poll() != null) {
        waiting.decrementAndGet();
      }
      if (step == 3 * Workspace.CALLS_THAT_PROVE_BUSY) {
        busy.countDown();
      }
    }
  }
}
