package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import io.tandem.internal.waiting.Timeouts;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeveralWaitersTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final int JOURNAL_SLOTS = 127;

  private final List<AutoCloseable> opened = new ArrayList<>();
  private Path file;

  @BeforeEach
  void nameFile(@TempDir(factory = SharedMemoryFolder.class) Path folder) {
    file = folder.resolve("queue");
  }

  /** Closing ends the threads that still wait. */
  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable handle : opened) {
      handle.close();
    }
  }

  private <T extends AutoCloseable> T keep(T handle) {
    opened.add(handle);
    return handle;
  }

  private Fifo openFull(int capacity, int length) throws IOException {
    Fifo fifo = keep(Fifo.open(file, Kind.capacity(capacity)));
    while (fifo.offer(new byte[length])) {}
    return fifo;
  }

  private static Callable<Boolean> put(Fifo fifo, int length) {
    return () -> fifo.offer(new byte[length], Timeouts.FOREVER);
  }

  @Test
  void aShortPutGoesOnAsSoonAsItFitsThoughALongOneCameFirst() throws Exception {
    Fifo fifo = openFull(16 << 20, (1 << 20) - 32);
    Threads.Task<Boolean> longPut = Sleepers.start(put(fifo, 2_000_000));
    Threads.Task<Boolean> shortPut = Threads.start(put(fifo, 10));
    Thread.sleep(20);
    fifo.take();
    assertTimeoutPreemptively(TIMEOUT, shortPut::join);
    assertFalse(longPut.result().isDone());
    fifo.take();
    assertTimeoutPreemptively(TIMEOUT, longPut::join);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLongPutIsNotStarvedByShortOnes(boolean sharesHandle) throws Exception {
    Fifo fifo = openFull(1 << 20, 1000);
    Fifo contender = sharesHandle ? fifo : keep(Fifo.open(file));
    Sleepers.start(
        () -> {
          while (true) {
            contender.put(new byte[1000]);
          }
        });
    Threads.Task<Boolean> longPut = Threads.start(put(fifo, 100_000));
    for (int taken = 0; !longPut.result().isDone(); taken++) {
      assertTrue(taken < 2000, "twenty times its length has gone by");
      fifo.take();
      Thread.sleep(1);
    }
    assertTrue(longPut.join());
  }

  @Test
  void aLongPutIsNotStarvedThoughEachShortOneComesWhenThereIsRoom() throws Exception {
    Fifo fifo = openFull(1 << 16, 1000);
    Threads.Task<Boolean> longPut = Sleepers.start(put(fifo, 5000));
    for (int taken = 0; !longPut.result().isDone(); taken++) {
      assertTrue(taken < 200, "forty times its length has gone by");
      fifo.take();
      Sleepers.start(put(fifo, 1000));
    }
  }

  private static long sleepsOf(Path thread) throws IOException {
    return Files.readAllLines(thread.resolve("status")).stream()
        .filter(line -> line.startsWith("voluntary_ctxt_switches"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aMessageWakesAboutOneReceiver(Kind kind) throws Exception {
    int receivers = 20;
    int messages = 200;
    MessageSender sender = keep(kind.sender(file, Kind.capacity(4096)));
    Semaphore received = new Semaphore(0);
    Path[] threads = new Path[receivers];
    for (int i = 0; i < receivers; i++) {
      int number = i;
      MessageReceiver receiver = keep(kind.receiver(file, QueueOptions.defaults()));
      Sleepers.start(
          () -> {
            threads[number] = Path.of("/proc/thread-self").toRealPath();
            while (true) {
              receiver.take();
              received.release();
            }
          });
    }
    long start = System.nanoTime();
    long sleeps = 0;
    for (Path thread : threads) {
      sleeps -= sleepsOf(thread);
    }
    for (int id = 0; id < messages; id++) {
      sender.put(message(id, 8));
      received.acquire();
      Thread.sleep(1);
    }
    for (Path thread : threads) {
      sleeps += sleepsOf(thread);
    }
    long capped = ((System.nanoTime() - start) / 200_000_000 + 1) * receivers;
    assertTrue(sleeps < 4L * messages + capped, sleeps + " sleeps");
  }

  /** Every sleep ends by itself after 200 ms, so without wake-ups these outlast the timeout. */
  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aBurstWakesAReceiverForEachMessageThatCanBeHandled(Kind kind) throws Exception {
    int receivers = 3;
    QueueOptions small = Kind.capacity(4096);
    MessageSender sender =
        keep(kind.sender(file, kind == Kind.TOPIC ? small.withPartitions(receivers) : small));
    Phaser allInHandlers = new Phaser(receivers + 1);
    for (int i = 0; i < receivers; i++) {
      MessageReceiver receiver = keep(kind.receiver(file, QueueOptions.defaults()));
      Sleepers.start(
          () -> {
            while (true) {
              receiver.drain(unused -> allInHandlers.arriveAndAwaitAdvance(), 1, Timeouts.FOREVER);
            }
          });
    }
    try {
      assertTimeoutPreemptively(
          TIMEOUT,
          () -> {
            for (int round = 0; round < 150; round++) {
              if (sender instanceof Fifo fifo) {
                assertEquals(receivers, fifo.offerBatch(new byte[receivers][8], 0, receivers));
              }
              for (int i = 0; i < receivers && sender instanceof TopicSender topic; i++) {
                assertTrue(topic.forPartition(i).offer(new byte[8]));
              }
              allInHandlers.arriveAndAwaitAdvance();
              Thread.sleep(2);
            }
          });
    } finally {
      allInHandlers.forceTermination();
    }
  }

  @Test
  void anInterruptEndsOneWaitAndLeavesTheOthers() throws Exception {
    Fifo fifo = keep(Fifo.open(file, Kind.capacity(4096)));
    Threads.Task<byte[]> first = Sleepers.start(fifo::take);
    Threads.Task<byte[]> second = Sleepers.start(fifo::take);
    first.thread().interrupt();
    assertThrows(InterruptedException.class, first::join);
    fifo.offer(message(7, 8));
    assertEquals(7, idOf(second.join()));
  }

  /** No handler returns before all have made the call. Returns how many calls were refused. */
  private int callFromEveryHandler(Fifo fifo, Callable<?> call) {
    CountDownLatch entered = new CountDownLatch(JOURNAL_SLOTS);
    CountDownLatch called = new CountDownLatch(JOURNAL_SLOTS);
    AtomicInteger refused = new AtomicInteger();
    MessageHandler handler =
        unused -> {
          entered.countDown();
          Uninterruptibles.awaitUninterruptibly(entered);
          try {
            call.call();
          } catch (IllegalStateException e) {
            assertTrue(e.getMessage().contains("would wait for ever"), e.getMessage());
            refused.incrementAndGet();
          } catch (Exception e) {
            throw new AssertionError(e);
          }
          called.countDown();
          Uninterruptibles.awaitUninterruptibly(called);
        };
    assertTimeoutPreemptively(
        TIMEOUT,
        () -> Threads.race(JOURNAL_SLOTS, unused -> fifo.drain(handler, 1, Timeouts.FOREVER)));
    return refused.get();
  }

  @Test
  void handlersThatHoldEveryJournalSlotCanPoll() throws Exception {
    Fifo fifo = openFull(2 * JOURNAL_SLOTS * 64, 8);
    assertEquals(0, callFromEveryHandler(fifo, () -> fifo.poll().length));
    assertEquals(2 * JOURNAL_SLOTS, fifo.stats().received());
    assertEquals(2 * JOURNAL_SLOTS, fifo.stats().sent());
  }

  @Test
  void drainsThatOnlyTheirCallersCouldGiveAJournalSlotAreRefused() throws Exception {
    Fifo fifo = openFull(3 * JOURNAL_SLOTS * 64, 8);
    Fifo other = keep(Fifo.open(file));
    assertEquals(
        JOURNAL_SLOTS, callFromEveryHandler(fifo, () -> other.drain(m -> {}, 1, Timeouts.FOREVER)));
    assertEquals(
        JOURNAL_SLOTS,
        callFromEveryHandler(fifo, fifo.asBlockingQueue(MessageCodec.bytes())::poll));
    assertEquals(JOURNAL_SLOTS, fifo.size());
  }

  @Test
  void aHandlersDrainWaitsForAJournalSlotThatAnotherWillFree() throws Exception {
    Fifo fifo = openFull((JOURNAL_SLOTS + 1) * 64, 8);
    CountDownLatch entered = new CountDownLatch(JOURNAL_SLOTS);
    Threads.Body drain =
        number ->
            fifo.drain(
                unused -> {
                  entered.countDown();
                  Uninterruptibles.awaitUninterruptibly(entered);
                  if (number == 0) {
                    Uninterruptibles.sleepUninterruptibly(1, SECONDS);
                  } else {
                    fifo.asBlockingQueue(MessageCodec.bytes()).poll();
                  }
                },
                1,
                Timeouts.FOREVER);
    assertDoesNotThrow(() -> Threads.race(JOURNAL_SLOTS, drain));
    assertEquals(0, fifo.size());
  }

  private static void putAndDrainRecursively(Fifo fifo) {
    try {
      fifo.put(new byte[60_000]);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
    fifo.drain(unused -> putAndDrainRecursively(fifo), 1);
  }

  @Test
  void aPutThatOnlyItsCallersCouldGiveSpaceIsRefused() throws IOException {
    Fifo fifo = keep(Fifo.open(file, Kind.capacity(65536)));
    assertTimeoutPreemptively(
        TIMEOUT,
        () -> assertThrows(IllegalStateException.class, () -> putAndDrainRecursively(fifo)));
  }
}
