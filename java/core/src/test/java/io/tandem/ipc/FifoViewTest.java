package io.tandem.ipc;

import static java.nio.charset.StandardCharsets.US_ASCII;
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
import io.tandem.internal.waiting.Timeouts;
import io.tandem.testing.QueueSuites;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.SnapshotRaces;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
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
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class FifoViewTest {
  private static final int CELLS = 256;

  /** Long enough that a race's snapshot has several pieces, and some messages are split. */
  private static final MessageCodec<Long> PADDED_NUMBERS =
      MessageCodec.of(
          number -> ("0".repeat((int) (number % 500)) + number).getBytes(US_ASCII),
          message -> Long.valueOf(new String(message, US_ASCII)));

  @TempDir(factory = SharedMemoryFolder.class)
  Path folder;

  private Fifo fifo;
  private BlockingQueue<String> queue;

  @BeforeEach
  void open() throws IOException {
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
        queue,
        new SampleElements<>("", "a", "订单 🍕", "long".repeat(300), "\0\uFFFD"),
        String[]::new);
  }

  @Test
  void theMiddleCannotBeRemovedAndACloseShows() {
    QueueSuites.assertOnlyEndsCanBeRemoved(queue, "a");
    fifo.close();
    assertThrows(IllegalStateException.class, queue::poll);
    assertThrows(IllegalStateException.class, queue::peek);
    assertThrows(IllegalStateException.class, queue::iterator);
  }

  @Test
  void aSnapshotHoldsMessagesOfAnyLengthAndLeavesThemWaiting() throws IOException {
    try (Fifo large = openLarge("large")) {
      BlockingQueue<String> texts = large.asBlockingQueue(MessageCodec.utf8());
      List<String> sent = List.of("", "a".repeat(65_528), "b", "c".repeat(200_000), "d");
      texts.addAll(sent);
      assertEquals(sent, new ArrayList<>(texts));
      assertEquals(0, large.stats().received());
      List<String> received = new ArrayList<>();
      texts.drainTo(received);
      assertEquals(sent, received);
    }
  }

  /** Each sender has cells of its own, so a change of sender leaves a link missing. */
  @Test
  void aSnapshotFollowsSeveralSenders() throws Exception {
    List<String> sent = new ArrayList<>();
    for (int number = 0; number < 20; number++) {
      String text = Integer.toString(number);
      assertTrue(Threads.start(() -> queue.add(text)).join());
      sent.add(text);
      assertEquals(sent.toString(), queue.toString());
    }
  }

  @Test
  void aSnapshotIsAStateThatTheFifoWasIn() throws Exception {
    try (Fifo large = openLarge("large")) {
      BlockingQueue<Long> numbers = large.asBlockingQueue(PADDED_NUMBERS);
      SnapshotRaces.assertEachIsAStateDuringItsCall(numbers::add, numbers::remove, numbers);
    }
  }

  @Test
  void aCloseNeverShowsInASnapshot() throws Exception {
    for (int round = 0; round < 20; round++) {
      Fifo large = openLarge("large" + round);
      SnapshotRaces.assertACloseNeverShowsInOne(
          large.asBlockingQueue(PADDED_NUMBERS), large::close);
    }
  }

  private Fifo openLarge(String name) throws IOException {
    return Fifo.open(folder.resolve(name), QueueOptions.defaults().withCapacity(1 << 19));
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
    assertThrows(IllegalArgumentException.class, queue::iterator);
    assertTrue(queue.toString().contains("not UTF-8"), queue.toString());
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
  void pollDoesNotSayEmptyWhileEveryJournalSlotIsTaken() throws Exception {
    int journalSlots = 127;
    CountDownLatch entered = new CountDownLatch(journalSlots);
    CountDownLatch leave = new CountDownLatch(1);
    MessageHandler stalls =
        unused -> {
          entered.countDown();
          Uninterruptibles.awaitUninterruptibly(leave);
        };
    for (int journalSlot = 0; journalSlot < journalSlots; journalSlot++) {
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

  /** Long messages and many threads, so that some peeks lose their core in the middle of a copy. */
  @Test
  @Tag("slow")
  void aPeekSeesWholeMessagesInOrderWhileTheirCellsAreReused() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    try (Fifo large = openLarge("large")) {
      BlockingQueue<byte[]> messages = large.asBlockingQueue(MessageCodec.bytes());
      messages.add(numbered(0));
      Threads.race(
          Runtime.getRuntime().availableProcessors() + 2,
          role -> {
            try {
              for (int number = 1; role == 0 && number < 2_000 && !done.get(); number++) {
                messages.add(numbered(number));
                assertEquals(number - 1, numberOf(messages.poll()));
              }
              for (int latest = 0; role > 0 && !done.get(); ) {
                int number = numberOf(messages.peek());
                assertTrue(number >= latest, number + " after " + latest);
                latest = number;
              }
            } finally {
              done.set(true);
            }
          });
    }
  }

  private static byte[] numbered(int number) {
    int length = 100_000 + number * 997 % 50_000;
    return ByteBuffer.allocate(length).putInt(0, number).putInt(length - 4, number).array();
  }

  private static int numberOf(byte[] message) {
    ByteBuffer bytes = ByteBuffer.wrap(message);
    assertEquals(bytes.getInt(0), bytes.getInt(message.length - 4), "the message is torn");
    return bytes.getInt(0);
  }
}
