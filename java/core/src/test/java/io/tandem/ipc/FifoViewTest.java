package io.tandem.ipc;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.testing.SampleElements;
import com.google.common.util.concurrent.Uninterruptibles;
import io.tandem.testing.QueueSuites;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class FifoViewTest {
  private static final int CELLS = 256;

  private Fifo fifo;
  private BlockingQueue<String> queue;

  @BeforeEach
  void open(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    fifo = Fifo.open(folder.resolve("q"), QueueOptions.defaults().withCapacity(CELLS * 64));
    queue = fifo.asBlockingQueue(MessageCodec.utf8());
  }

  @AfterEach
  void close() {
    fifo.close();
  }

  @TestFactory
  Stream<DynamicTest> guavaFindsItAQueue() {
    return QueueSuites.of(
        () -> {
          fifo.clear();
          return queue;
        },
        new SampleElements<>("", "a", "订单 🍕", "long".repeat(300), "\0\uFFFD"),
        String[]::new);
  }

  @Test
  void theMiddleCannotBeReachedAndACloseShows() {
    QueueSuites.assertOnlyEndsCanBeReached(queue, "a");
    fifo.close();
    assertThrows(IllegalStateException.class, queue::poll);
    assertThrows(IllegalStateException.class, queue::peek);
    assertTrue(queue.toString().contains("capacity=" + CELLS * 64));
  }

  @Test
  void aFullQueueRefusesOrWaits() throws Exception {
    for (int left = CELLS; left > 0; left--) {
      assertEquals(left, queue.remainingCapacity());
      queue.add("x".repeat(32));
    }
    assertEquals(0, queue.remainingCapacity());
    assertFalse(queue.offer("") || queue.offer("", 1, MILLISECONDS));
    assertThrows(IllegalStateException.class, () -> queue.add(""));
    Threads.Task<Boolean> waiting = Threads.start(() -> queue.offer("last", Long.MAX_VALUE, DAYS));
    assertEquals(CELLS - 1, queue.drainTo(new ArrayList<>(), CELLS - 1));
    assertTrue(waiting.join());
    assertEquals(2, queue.size());
  }

  @Test
  void anEmptyQueueWaitsUntilAMessageOrAnInterrupt() throws Exception {
    assertNull(queue.poll(1, MILLISECONDS));
    assertNull(queue.poll(Long.MIN_VALUE, DAYS));
    Threads.Task<String> waiting = Threads.start(queue::take);
    queue.put("a");
    assertEquals("a", waiting.join());
    Threads.Task<String> interrupted = Threads.start(queue::take);
    interrupted.thread().interrupt();
    assertThrows(InterruptedException.class, interrupted::join);
  }

  @Test
  void drainToLosesNothingWhenItsTargetRefuses() {
    queue.addAll(List.of("a", "b", "c"));
    BlockingQueue<String> small = new ArrayBlockingQueue<>(1);
    assertEquals(0, queue.drainTo(small, -1));
    assertThrows(IllegalStateException.class, () -> queue.drainTo(small));
    assertThrows(
        IllegalArgumentException.class,
        () -> queue.drainTo(fifo.asBlockingQueue(MessageCodec.utf8())));
    List<String> all = new ArrayList<>(small);
    assertEquals(2, queue.drainTo(all));
    assertEquals(List.of("a", "b", "c"), all);
  }

  @Test
  void whatTheCodecRefusesIsNeitherSentNorLost() {
    Exception half = assertThrows(IllegalArgumentException.class, () -> queue.add("ab\uD83C"));
    assertTrue(half.getMessage().contains("U+D83C, at index 2"), half.getMessage());
    assertThrows(IllegalArgumentException.class, () -> queue.add("x".repeat(CELLS * 64 + 1)));
    byte[] latin = {'c', 'a', 'f', (byte) 0xE9};
    fifo.offer(latin);
    Exception malformed = assertThrows(IllegalArgumentException.class, queue::take);
    assertTrue(malformed.getMessage().contains("not UTF-8 at offset 3"), malformed.getMessage());
    MessageCodec<String> givesNull = MessageCodec.of(text -> latin, message -> null);
    assertThrows(NullPointerException.class, fifo.asBlockingQueue(givesNull)::poll);
    assertArrayEquals(latin, fifo.asBlockingQueue(MessageCodec.bytes()).poll());
    assertTrue(queue.isEmpty());
  }

  @Test
  void twoFunctionsMakeACodec() {
    BlockingQueue<BigInteger> numbers =
        fifo.asBlockingQueue(MessageCodec.of(BigInteger::toByteArray, BigInteger::new));
    numbers.add(BigInteger.TEN.pow(40));
    assertEquals(BigInteger.TEN.pow(40), numbers.remove());
  }

  @Test
  void pollDoesNotSayEmptyWhileEveryLaneIsTaken() throws Exception {
    int lanes = 127;
    CountDownLatch entered = new CountDownLatch(lanes);
    CountDownLatch leave = new CountDownLatch(1);
    MessageHandler stalls =
        unused -> {
          entered.countDown();
          Uninterruptibles.awaitUninterruptibly(leave);
        };
    for (int lane = 0; lane < lanes; lane++) {
      queue.add("held");
      Threads.start(() -> fifo.drain(stalls, 1, Timeouts.FOREVER));
    }
    entered.await();
    queue.add("last");
    Threads.Task<String> polling = Threads.start(queue::poll);
    try {
      assertThrows(TimeoutException.class, () -> polling.result().get(50, MILLISECONDS));
    } finally {
      leave.countDown();
    }
    assertEquals("last", polling.join());
  }

  @Test
  void aPeekSeesWholeMessagesInOrderWhileTheirCellsAreReused() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    Threads.race(
        3,
        role -> {
          try {
            int latest = 0;
            for (int number = 0; role == 0 && number < 20_000; number++) {
              queue.add(numbered(number));
              assertEquals(numbered(number), queue.poll());
            }
            while (role > 0 && !done.get()) {
              String first = queue.peek();
              if (first != null) {
                int number = Integer.parseInt(first.substring(0, first.indexOf(',')));
                assertTrue(number >= latest && first.equals(numbered(number)), "torn or stale");
                latest = number;
              }
            }
          } finally {
            done.set(true);
          }
        });
  }

  private static String numbered(int number) {
    return (number + ",").repeat(1 + number * 37 % 2000);
  }
}
