package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.testing.Threads;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class WaitingTest extends OpenQueue {
  /** Every sleep ends by itself after 200 ms, so without wake-ups this many outlast the timeout. */
  private static final int ROUNDS = 700;

  private Object putOne() throws InterruptedException {
    sender.put(message(0, 32));
    return null;
  }

  @Test
  void timedCallsWaitTheirTimeAndThenGiveUp() throws InterruptedException {
    Duration timeout = Duration.ofMillis(30);
    long start = System.nanoTime();
    assertNull(receiver.poll(timeout));
    assertEquals(0, receiver.drain(message -> {}, 1, timeout));
    assertNull(receiver.poll(Duration.ofSeconds(Long.MIN_VALUE)));
    fill();
    assertFalse(sender.offer(new byte[32], timeout));
    assertTrue(System.nanoTime() - start >= 3 * timeout.toNanos());
    assertEquals(0, idOf(receiver.poll(Duration.ofSeconds(Long.MAX_VALUE))));
  }

  @Test
  void aSleepingReceiverIsWoken() throws Exception {
    for (int id = 0; id < ROUNDS; id++) {
      Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
      sender.offer(message(id, 8));
      assertEquals(id, idOf(taker.join()));
    }
  }

  @Test
  void aSleepingSenderIsWoken() throws Exception {
    fill();
    for (int id = 0; id < ROUNDS; id++) {
      Threads.Task<Object> putter = Sleepers.start(this::putOne);
      assertEquals(id, idOf(receiver.poll()));
      putter.join();
    }
  }

  @Test
  void anInterruptEndsAWaitAndLeavesTheQueueUsable() throws Exception {
    for (int id = 0; id < ROUNDS; id++) {
      Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
      taker.thread().interrupt();
      assertThrows(InterruptedException.class, taker::join);
      sender.offer(message(id, 8));
      assertEquals(id, idOf(receiver.poll()));
    }
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, this::putOne);
    assertFalse(Thread.interrupted());
    assertNull(receiver.poll());
  }

  @Test
  void closeEndsWaits() throws Exception {
    Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
    receiver.close();
    assertThrows(IllegalStateException.class, taker::join);
    fill();
    Threads.Task<Object> putter = Sleepers.start(this::putOne);
    sender.close();
    assertThrows(IllegalStateException.class, putter::join);
    assertEquals(0, Queues.stats(file).peers());
  }

  @Test
  void whenCloseReturnsAWaitersSideIsFree() throws Exception {
    for (int round = 0; round < 100; round++) {
      Threads.Task<byte[]> taker = Sleepers.start(receiver::take);
      receiver.close();
      assertEquals(1, Queues.stats(file).peers());
      receiver = kind.receiver(file, QueueOptions.defaults());
      assertThrows(IllegalStateException.class, taker::join);
      send(1);
      assertEquals(0, idOf(receiver.poll()));
    }
  }

  @Test
  @Tag("slow")
  void anIdleWaiterUsesUnderAHundredthOfACore() throws InterruptedException {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    receiver.poll(Duration.ofMillis(20));
    Duration timeout = Duration.ofSeconds(2);
    long before = threads.getCurrentThreadCpuTime();
    receiver.poll(timeout);
    assertTrue(threads.getCurrentThreadCpuTime() - before < timeout.toNanos() / 100);
  }

  @Test
  void aBusySpinnerNeverRegistersAsAWaiterAndCanBeInterrupted() throws Exception {
    receiver.close();
    receiver = kind.receiver(file, QueueOptions.defaults().withBusySpin());
    assertNull(receiver.poll(Duration.ofMillis(20)));
    Threads.Task<byte[]> taker = Threads.start(receiver::take);
    Thread.sleep(20);
    taker.thread().interrupt();
    assertThrows(InterruptedException.class, taker::join);
    try (NativeMemory head = NativeMemory.map(file, 4096)) {
      assertEquals(0, head.getInt(EventCountLayout.MESSAGES));
    }
  }
}
