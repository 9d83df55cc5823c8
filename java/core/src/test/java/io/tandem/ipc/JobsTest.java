package io.tandem.ipc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Child;
import io.tandem.testing.SharedMemoryFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Messages that fail. A delivery is written as the job's letter and its attempt, such as "c2". */
class JobsTest {
  private static final MessageCodec<String> TEXT = MessageCodec.utf8();

  private Path jobs;
  private Path dead;
  private final List<String> deliveries = new ArrayList<>();

  private static final class BadJob extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  @BeforeEach
  void name(@TempDir(factory = SharedMemoryFolder.class) Path folder) {
    jobs = folder.resolve("jobs");
    dead = folder.resolve("dead");
  }

  private void submit(Kind kind, String letters) throws IOException {
    try (MessageSender sender = kind.sender(jobs, Kind.capacity(65536))) {
      letters.chars().forEach(letter -> assertTrue(sender.offer(new byte[] {(byte) letter})));
    }
  }

  private MessageReceiver openWorker(Kind kind, int attempts) throws IOException {
    return kind.receiver(jobs, options(dead, attempts));
  }

  private static QueueOptions options(Path dead, int attempts) {
    QueueOptions plain = Kind.capacity(65536);
    return attempts == 0 ? plain : plain.withDeadLetters(dead, attempts);
  }

  private static int attemptOf(MessageReceiver worker) {
    return worker instanceof Fifo fifo ? fifo.attempt() : ((TopicReceiver) worker).attempt();
  }

  private MessageHandler failingAt(MessageReceiver worker, String badJobs) {
    return message -> {
      String job = UTF_8.decode(message).toString();
      deliveries.add(job + attemptOf(worker));
      if (badJobs.contains(job)) {
        throw new BadJob();
      }
    };
  }

  private static BatchHandler batching(MessageHandler each, Runnable end) {
    return new BatchHandler() {
      @Override
      public void onMessage(ByteBuffer message) {
        each.onMessage(message);
      }

      @Override
      public void onBatchEnd() {
        end.run();
      }
    };
  }

  private static void workUntilEmpty(MessageReceiver worker, MessageHandler handler) {
    for (int drain = 0; drain < 100; drain++) {
      try {
        if (worker.drain(handler, 100) == 0) {
          return;
        }
      } catch (BadJob expected) {
        // The next drain goes on.
      }
    }
    throw new AssertionError("the work never ends");
  }

  private void assertDelivered(String expected) {
    assertEquals(expected, String.join(" ", deliveries));
    deliveries.clear();
  }

  private String takeDeadLetters() throws IOException {
    StringBuilder letters = new StringBuilder();
    try (Fifo fifo = Fifo.open(dead, QueueOptions.defaults().mustExist())) {
      fifo.drain(TEXT, letters::append, Integer.MAX_VALUE);
    }
    return letters.toString();
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void withNoDeadLettersAFailedMessageStaysAndIsCounted(Kind kind) throws IOException {
    submit(kind, "abcd");
    for (int attempt = 0; attempt < 3; attempt++) {
      try (MessageReceiver worker = openWorker(kind, 0)) {
        assertThrows(BadJob.class, () -> worker.drain(failingAt(worker, "b"), 100));
        assertEquals(1, attemptOf(worker));
      }
    }
    try (MessageReceiver worker = openWorker(kind, 0)) {
      assertEquals(3, worker.drain(failingAt(worker, ""), 100));
    }
    assertDelivered("a1 b1 b2 b3 b4 c1 d1");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void theVeryFirstMessageIsCountedToo(Kind kind) throws IOException {
    submit(kind, "ab");
    try (MessageReceiver worker = openWorker(kind, 0)) {
      assertThrows(BadJob.class, () -> worker.drain(failingAt(worker, "a"), 100));
      workUntilEmpty(worker, failingAt(worker, ""));
    }
    assertDelivered("a1 a2 b1");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aMessageMovesAtItsLastFailure(Kind kind) throws IOException {
    submit(kind, "abcde");
    try (MessageReceiver worker = openWorker(kind, 2)) {
      MessageHandler handler = failingAt(worker, "bce");
      assertThrows(BadJob.class, () -> worker.drain(handler, 100));
      assertEquals("", takeDeadLetters());
      assertThrows(BadJob.class, () -> worker.drain(handler, 100));
      assertEquals("b", takeDeadLetters());
      workUntilEmpty(worker, handler);
      submit(kind, "f");
      workUntilEmpty(worker, handler);
    }
    assertDelivered("a1 b1 b2 c1 c2 d1 e1 e2 f1");
    assertEquals("ce", takeDeadLetters());
    assertEquals(0, Queues.stats(jobs).messages());
  }

  @Test
  void aHandlerInPlaceIsCountedAndHasDeadLettersToo() throws IOException {
    submit(Kind.TOPIC, "abc");
    for (int attempts : new int[] {0, 2}) {
      try (TopicReceiver worker = (TopicReceiver) openWorker(Kind.TOPIC, attempts)) {
        MessageHandler each = failingAt(worker, "b");
        InPlaceHandler handler = message -> each.onMessage(message.asByteBuffer());
        assertThrows(BadJob.class, () -> worker.drainInPlace(handler, 2));
      }
    }
    assertDelivered("a1 b1 b2");
    assertEquals("b", takeDeadLetters());
    assertEquals(1, Queues.stats(jobs).messages());
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aBatchHandlerWithNoDeadLettersGetsItsWholeBatchAgain(Kind kind) throws IOException {
    submit(kind, "abcd");
    try (MessageReceiver worker = openWorker(kind, 0)) {
      Runnable end = () -> deliveries.add("|");
      for (int attempt = 0; attempt < 2; attempt++) {
        assertThrows(BadJob.class, () -> worker.drain(batching(failingAt(worker, "c"), end), 100));
      }
      assertEquals(4, worker.drain(batching(failingAt(worker, ""), end), 100));
    }
    assertDelivered("a1 b1 c1 a1 b1 c2 a1 b1 c3 d1 |");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aBatchHandlersFailureCountsAgainstTheCurrentMessage(Kind kind) throws IOException {
    submit(kind, "abcd");
    try (MessageReceiver worker = openWorker(kind, 2)) {
      workUntilEmpty(worker, batching(failingAt(worker, "c"), () -> deliveries.add("|")));
    }
    assertDelivered("a1 b1 c1 a1 | b1 | c2 d1 |");
    assertEquals("c", takeDeadLetters());
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aRelaysFailureCountsAgainstAndMovesOnlyTheCurrentMessage(Kind kind) throws IOException {
    for (int attempts = 1; attempts <= 2; attempts++) {
      submit(kind, "abcd");
      try (MessageReceiver worker = openWorker(kind, attempts)) {
        workUntilEmpty(worker, RelayTest.relay(failingAt(worker, "c"), () -> deliveries.add("|")));
      }
      assertDelivered(attempts == 1 ? "a1 b1 c1 | d1 |" : "a1 b1 c1 | c2 d1 |");
      assertEquals("c", takeDeadLetters());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aMessageThatSpoilsTheEndOfItsBatchIsFoundOut(Kind kind) throws IOException {
    submit(kind, "abc");
    try (MessageReceiver worker = openWorker(kind, 1)) {
      Runnable commit =
          () -> {
            List<String> batch =
                deliveries.subList(deliveries.lastIndexOf("|") + 1, deliveries.size());
            boolean isSpoiled = batch.contains("b1");
            deliveries.add("|");
            if (isSpoiled) {
              throw new BadJob();
            }
          };
      workUntilEmpty(worker, batching(failingAt(worker, ""), commit));
      submit(kind, "de");
      workUntilEmpty(worker, batching(failingAt(worker, ""), commit));
    }
    assertDelivered("a1 b1 c1 | a1 | b1 | c1 | d1 e1 |");
    assertEquals("b", takeDeadLetters());
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aCloseInTheMiddleOfABatchIsNotAFailedDelivery(Kind kind) throws IOException {
    submit(kind, "ab");
    try (MessageReceiver worker = openWorker(kind, 1)) {
      assertEquals(1, worker.drain(message -> worker.close(), 100));
    }
    try (MessageReceiver worker = openWorker(kind, 1)) {
      workUntilEmpty(worker, failingAt(worker, ""));
    }
    assertDelivered("b1");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aMessageStaysWhileItsDeadLettersAreFull(Kind kind) throws IOException {
    submit(kind, "ab");
    try (Fifo full = Fifo.open(dead, Kind.capacity(64));
        MessageReceiver worker = openWorker(kind, 1)) {
      assertTrue(full.offer(new byte[] {'z'}));
      MessageHandler handler = failingAt(worker, "a");
      BadJob failure = assertThrows(BadJob.class, () -> worker.drain(handler, 100));
      assertInstanceOf(DeadLetterException.class, failure.getSuppressed()[0]);
      String reason =
          assertThrows(DeadLetterException.class, () -> worker.drain(handler, 100)).getMessage();
      assertTrue(reason.contains(dead + "\": that FIFO is full"), reason);
      assertEquals("z", takeDeadLetters());
      assertEquals(1, worker.drain(handler, 100));
    }
    assertDelivered("a1 b1");
    assertEquals("a", takeDeadLetters());
  }

  @Test
  void deadLettersOfEveryLengthArriveUnchanged() throws IOException {
    Random random = new Random(1);
    try (Fifo worker = (Fifo) openWorker(Kind.FIFO, 1);
        Fifo letters = Fifo.open(dead)) {
      for (int round = 0; round < 200; round++) {
        byte[] message = new byte[round == 0 ? 0 : random.nextInt(worker.maxMessageLength())];
        random.nextBytes(message);
        assertTrue(worker.offer(message));
        workUntilEmpty(
            worker,
            unused -> {
              throw new BadJob();
            });
        assertArrayEquals(message, letters.poll());
      }
    }
  }

  @Test
  void aHandlerThatDrainsKeepsItsOwnAttempt() throws IOException {
    submit(Kind.FIFO, "ab");
    try (Fifo worker = (Fifo) openWorker(Kind.FIFO, 0)) {
      assertThrows(BadJob.class, () -> worker.drain(failingAt(worker, "a"), 1));
      MessageHandler note = failingAt(worker, "");
      worker.drain(
          message -> {
            worker.drain(note, 1);
            deliveries.add("elsewhere" + CompletableFuture.supplyAsync(worker::attempt).join());
            note.onMessage(message);
          },
          1);
    }
    assertDelivered("a1 b1 elsewhere1 a2");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void competingWorkersTryEachBadJobExactlyAsOftenAsAllowed(Kind kind) throws Exception {
    submit(kind, "aaaaaaaaax".repeat(50));
    ConcurrentLinkedQueue<String> all = new ConcurrentLinkedQueue<>();
    Consumer<MessageReceiver> work =
        worker -> {
          TypedHandler<String, BadJob> handler =
              job -> {
                all.add(job + attemptOf(worker));
                if (job.equals("x")) {
                  throw new BadJob();
                }
              };
          for (boolean hasMore = true; hasMore; ) {
            try {
              hasMore = worker.drain(TEXT, handler, 7) > 0;
            } catch (BadJob expected) {
              // The next drain goes on.
            }
          }
        };
    try (MessageReceiver one = openWorker(kind, 3);
        MessageReceiver other = openWorker(kind, 3)) {
      CompletableFuture<?> contender = CompletableFuture.runAsync(() -> work.accept(other));
      work.accept(one);
      contender.join();
      work.accept(one);
    }
    assertEquals(450 + 3 * 50, all.size());
    IntStream.rangeClosed(1, 3)
        .forEach(attempt -> assertEquals(50, all.stream().filter(("x" + attempt)::equals).count()));
    assertEquals("x".repeat(50), takeDeadLetters());
  }

  /** A worker that halts at the job "c". It prints each delivery. */
  static final class Crasher {
    public static void main(String[] args) throws IOException {
      MessageReceiver worker =
          Kind.valueOf(args[0])
              .receiver(Path.of(args[1]), options(Path.of(args[2]), Integer.parseInt(args[4])));
      MessageHandler each =
          message -> {
            String job = UTF_8.decode(message).toString();
            System.out.println(job + attemptOf(worker));
            if (job.equals("c")) {
              Runtime.getRuntime().halt(0);
            }
          };
      workUntilEmpty(worker, Boolean.parseBoolean(args[3]) ? batching(each, () -> {}) : each);
    }
  }

  @Tag("processes")
  @ParameterizedTest
  @CsvSource({
    "FIFO, false, 2, a1 b1 c1 c2 d1",
    "TOPIC, false, 2, a1 b1 c1 c2 d1",
    "TOPIC, false, 0, a1 b1 c1 c2 d1",
    "FIFO, true, 2, a1 b1 c1 a1 b1 c2 d1",
    "TOPIC, true, 2, a1 b1 c1 a1 b1 c2 d1"
  })
  @Tag("slow")
  void aJobThatKillsItsWorkersBecomesADeadLetter(
      Kind kind, String batches, String crashersAttempts, String expected) throws Exception {
    submit(kind, "abcd");
    List<String> command = Child.java(Crasher.class);
    command.addAll(
        List.of(kind.name(), jobs.toString(), dead.toString(), batches, crashersAttempts));
    for (int death = 0; death < 2; death++) {
      deliveries.addAll(Child.run(command).lines().toList());
    }
    try (MessageReceiver worker = openWorker(kind, 2)) {
      workUntilEmpty(worker, failingAt(worker, ""));
    }
    assertDelivered(expected);
    assertEquals("c", takeDeadLetters());
  }

  @ParameterizedTest
  @EnumSource
  void aTypedDrainThrowsItsHandlersCheckedException(Kind kind) throws Exception {
    submit(kind, "ab");
    try (MessageReceiver worker = openWorker(kind, 0)) {
      IOException thrown = new IOException();
      TypedHandler<String, IOException> failing =
          job -> {
            throw thrown;
          };
      assertSame(thrown, assertThrows(IOException.class, () -> worker.drain(TEXT, failing, 9)));
      assertEquals(2, worker.drain(TEXT, deliveries::add, 9, Duration.ofSeconds(10)));
    }
    assertDelivered("a b");
  }

  @ParameterizedTest
  @EnumSource(names = {"FIFO", "TOPIC"})
  void aMessageThatCannotBeDecodedFails(Kind kind) throws IOException {
    submit(kind, "a\u00ffb");
    try (MessageReceiver worker = openWorker(kind, 1);
        Fifo letters = Fifo.open(dead)) {
      assertThrows(IllegalArgumentException.class, () -> worker.drain(TEXT, deliveries::add, 9));
      assertEquals(1, worker.drain(TEXT, deliveries::add, 9));
      assertArrayEquals(new byte[] {-1}, letters.poll());
      assertNull(letters.poll());
    }
    assertDelivered("a b");
  }

  @Test
  void deadLettersThatCannotWorkAreRefusedAtOnce() throws IOException {
    assertThrows(IllegalArgumentException.class, () -> options(dead, -1));
    assertThrows(IllegalArgumentException.class, () -> openWorker(Kind.RING, 1));
    assertThrows(IllegalArgumentException.class, () -> Topic.openWatcher(jobs, options(dead, 1)));
    assertFalse(Files.exists(jobs) || Files.exists(dead));
    assertThrows(IllegalArgumentException.class, () -> Fifo.open(jobs, options(jobs, 1)));
    Kind.RING.sender(dead, options(jobs, 1)).close();
    assertThrows(QueueFormatException.class, () -> openWorker(Kind.FIFO, 1));
    assertEquals(0, Queues.stats(jobs).peers());
  }
}
