package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.memory.Words;
import io.tandem.internal.topic.TopicLayout;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a topic promises. Deaths are in {@link TopicProcessesTest}. */
class TopicTest extends TopicFixture {
  private static final int CAPACITY = 4096;

  /** How many messages of the usual length fill a ring. */
  private static final int LAP = CAPACITY / 32;

  private static final int SECOND_GENERATION = 1032;
  private static final Duration MOMENT = Duration.ofMillis(5);

  TopicTest() {
    super(CAPACITY);
  }

  private TopicReceiver receiver(String group) throws IOException {
    return closedLater(Topic.openReceiver(file, group, options));
  }

  private TopicReceiver watcher() throws IOException {
    return closedLater(Topic.openWatcher(file, options));
  }

  private static void assertFull(TopicSender sender) {
    assertFalse(sender.offer(message(-1, LENGTH)), "it is full");
  }

  private static List<Integer> drain(TopicReceiver receiver, int limit) {
    List<Integer> ids = new ArrayList<>();
    int count = receiver.drain(message -> ids.add(idOf(message)), limit);
    assertEquals(ids.size(), count);
    return ids;
  }

  private static List<Integer> drain(TopicReceiver receiver) {
    return drain(receiver, Integer.MAX_VALUE);
  }

  private static List<Integer> range(int first, int end) {
    return IntStream.range(first, end).boxed().toList();
  }

  private static void throwAt(int id, TopicReceiver receiver, int limit) {
    MessageHandler handler =
        message -> {
          if (idOf(message) == id) {
            throw new ArithmeticException();
          }
        };
    assertThrows(ArithmeticException.class, () -> receiver.drain(handler, limit));
  }

  private List<String> groups() throws IOException {
    return Queues.stats(file).groups().stream()
        .map(g -> g.name() + ": " + g.receivers() + " open, " + g.lag() + " behind")
        .toList();
  }

  @Test
  void everyGroupGetsEveryMessageAndItsReceiversShareThem() throws IOException {
    TopicReceiver one = receiver("a");
    TopicReceiver other = receiver("a");
    TopicReceiver alone = receiver("b");
    send(sender(), 0, 6);
    assertEquals(range(0, 2), drain(one, 2));
    assertEquals(range(2, 5), drain(other, 3));
    assertEquals(range(5, 6), drain(one));
    assertNull(other.poll());
    assertEquals(range(0, 6), drain(alone));
    assertEquals(0, alone.missed());
  }

  @Test
  void racingReceiversGetEachMessageExactlyOnceAndInItsSendersOrder() throws Exception {
    int senders = 2;
    int total = 100_000;
    List<TopicReceiver> receivers =
        List.of(receiver("0"), receiver("1"), receiver("0"), receiver("1"), receiver("0"));
    int[][] next = {{0, 1}, {0, 1}}; // by group and sender, and guarded only by the topic's locks
    AtomicIntegerArray totals = new AtomicIntegerArray(2);
    Threads.race(
        receivers.size() + senders,
        number -> {
          if (number >= receivers.size()) {
            TopicSender sender = sender();
            for (int id = number - receivers.size(); id < total; id += senders) {
              sender.put(message(id, 8 + id / 16 % 50));
            }
            return;
          }
          int group = number % 2;
          MessageHandler handler =
              message -> {
                int id = idOf(message);
                assertEquals(next[group][id % senders], id);
                next[group][id % senders] += senders;
              };
          SplittableRandom random = new SplittableRandom(number);
          while (totals.get(group) < total) {
            totals.addAndGet(
                group, receivers.get(number).drain(handler, 1 + random.nextInt(20), MOMENT));
          }
        });
    assertEquals(total, Queues.stats(file).received());
  }

  @Test
  void aBatchKeepsItsRoomAndItsSenderButNoOtherSender() throws IOException {
    TopicSender sender = sender();
    TopicSender other = sender();
    TopicReceiver slow = receiver("a");
    TopicReceiver quick = receiver("a");
    send(sender, 0, LAP);
    MessageHandler handler =
        held -> {
          send(other, 500, 502);
          assertEquals(range(500, 502), drain(quick));
          assertFull(sender);
          assertEquals(0, idOf(held));
        };
    assertEquals(1, slow.drain(handler, 1));
    assertEquals(range(1, LAP), drain(quick));
    send(sender, 0, LAP);
  }

  @Test
  void afterAThrowAnyReceiverResumesAtThatMessage() throws IOException {
    TopicReceiver first = receiver("a");
    TopicReceiver second = receiver("a");
    assertNull(second.poll());
    send(sender(), 0, 10);
    throwAt(2, first, 6);
    assertEquals(2, idOf(second.poll()));
    throwAt(4, first, 9);
    first.close();
    throwAt(5, second, 9);
    second.close();
    assertEquals(range(5, 10), drain(receiver("a")));
    assertEquals(0, Queues.stats(file).recoveries());
  }

  @Test
  void aBatchHandlerGetsOneSendersMessagesAtATimeAndAThrowReturnsThemAll() throws IOException {
    options = Kind.capacity(1 << 16);
    TopicReceiver receiver = receiver("a");
    send(sender(), 0, 1500);
    send(sender(), 1500, 1510);
    List<Integer> sizes = new ArrayList<>();
    BatchHandler handler =
        new BatchHandler() {
          private int size;

          @Override
          public void onMessage(ByteBuffer message) {
            if (idOf(message) == 1505) {
              throw new ArithmeticException();
            }
            size++;
          }

          @Override
          public void onBatchEnd() {
            sizes.add(size);
            size = 0;
          }
        };
    assertThrows(ArithmeticException.class, () -> receiver.drain(handler, 9999));
    assertEquals(List.of(1024), sizes);
    assertEquals(range(1024, 1510), drain(receiver("a")));
  }

  @Test
  void aNewGroupGetsTheHistoryUnlessItStartsAtTheLatest() throws IOException {
    TopicReceiver kitchen = receiver("kitchen");
    TopicSender sender = sender();
    send(sender, 0, 10);
    drain(kitchen);
    TopicReceiver billing = receiver("billing");
    assertEquals(range(0, 10), drain(billing));
    assertEquals(0, billing.missed());
    options = options.startingAtLatest();
    TopicReceiver latest = receiver("latest");
    send(sender, 10, 12);
    assertEquals(range(10, 12), drain(latest));
  }

  @Test
  void aGroupCanBeCreatedAheadBeRequiredAndBeExclusive() throws IOException {
    Topic.createGroup(file, "risk", options);
    Topic.createGroup(file, "risk");
    options = options.mustExist().exclusive();
    assertThrows(NoSuchFileException.class, () -> receiver("rsik"));
    receiver("risk");
    assertBusy("exclusive", () -> Topic.openReceiver(file, "risk"));
    assertThrows(IllegalArgumentException.class, this::watcher);
    assertEquals(List.of("risk: 1 open, 0 behind"), groups());
  }

  @Test
  void aTemporaryGroupGoesWithItsLastReceiver() throws IOException {
    options = options.temporary();
    assertThrows(IllegalArgumentException.class, () -> Topic.createGroup(file, "brief", options));
    TopicReceiver last = receiver("brief");
    receiver("brief").close();
    assertEquals(List.of("brief: 1 open, 0 behind"), groups());
    last.close();
    assertThrows(NoSuchFileException.class, () -> Topic.removeGroup(file, "brief"));
  }

  @Test
  void aBatchOutlastsAClearWhichDiscardsTheRest() throws IOException {
    TopicSender sender = sender();
    TopicReceiver receiver = receiver("a");
    send(sender, 0, LAP);
    MessageHandler handler =
        message -> {
          assertDoesNotThrow(() -> Queues.clear(file));
          assertFull(sender);
        };
    assertEquals(1, receiver.drain(handler, 1));
    send(sender, LAP, 2 * LAP);
    assertEquals(range(LAP, 2 * LAP), drain(receiver));
  }

  /** The file is changed to look as if another receiver had taken exactly 2^32 messages. */
  @Test
  void anIdleReceiverRemembersNoTailAcrossAWrap() throws IOException {
    TopicReceiver receiver = receiver("a");
    send(sender(), 0, 10);
    assertEquals(List.of(0), drain(receiver, 1));
    try (NativeMemory raw = NativeMemory.map(file, TopicLayout.FIRST_RING)) {
      raw.setLong(TopicLayout.tailAt(0), raw.getLong(TopicLayout.cursorAt(0, 0)));
      raw.getAndAddLong(TopicLayout.tailAt(0) + TopicLayout.REACH, 32L << 32);
    }
    assertNull(receiver.poll());
  }

  @Test
  void withNoGroupATopicKeepsWhatFitsForTheNextOne() throws IOException {
    TopicSender sender = sender();
    send(sender, 0, LAP);
    assertFull(sender);
    try (TopicReceiver first = receiver("first")) {
      assertEquals(range(0, 5), drain(first, 5));
    }
    Topic.removeGroup(file, "first");
    send(sender, LAP, LAP + 5);
    assertFull(sender);
    assertEquals(range(5, LAP + 5), drain(receiver("second")));
  }

  @Test
  void aSlowGroupHoldsSendersBackIsNamedAndCanBeRemoved() throws Exception {
    TopicSender sender = sender();
    TopicReceiver quick = receiver("quick");
    TopicReceiver slow = receiver("slow");
    send(sender, 0, LAP);
    drain(quick);
    assertThrows(QueueBusyException.class, () -> Topic.removeGroup(file, "slow"));
    throwAt(0, slow, 9); // a batch that is left behind must go with its group
    slow.close();
    assertFull(sender);
    assertEquals(List.of("quick: 1 open, 0 behind", "slow: 0 open, 128 behind"), groups());
    assertEquals(CAPACITY, sender.stats().groups().get(1).lagBytes());
    assertEquals(CAPACITY, sender.stats().senders().get(0).bytes());

    Threads.Task<Boolean> putter =
        Threads.start(() -> sender.offer(message(LAP, LENGTH), Duration.ofDays(1)));
    Topic.removeGroup(file, "slow");
    assertTrue(putter.join());
    assertThrows(NoSuchFileException.class, () -> Topic.removeGroup(file, "slow"));
    assertEquals(List.of("quick: 1 open, 1 behind"), groups());
    TopicReceiver again = receiver("slow");
    assertTrue(again.missed() > 0);
    assertEquals(range((int) again.missed(), LAP + 1), drain(again));
  }

  @Test
  void aGroupsNameIsChecked() throws IOException {
    for (String name : List.of("", "a\nb", "a\0b", "\ud800", "é".repeat(128))) {
      assertThrows(IllegalArgumentException.class, () -> receiver(name));
    }
    assertThrows(NullPointerException.class, () -> receiver(null));
    assertFalse(Files.exists(file));
    String longest = "é".repeat(127) + "/";
    assertEquals(longest, receiver(longest).stats().groups().get(0).name());
  }

  @Test
  void aGroupWhoseCreatorDiedBeforeStartingItLosesNothing() throws IOException {
    TopicSender sender = sender();
    TopicReceiver old = receiver("old");
    receiver("new").close();
    try (NativeMemory raw = NativeMemory.map(file, TopicLayout.FIRST_RING)) {
      raw.setLong(TopicLayout.cursorAt(1, 0), raw.getLong(SECOND_GENERATION));
    }
    send(sender, 0, LAP);
    drain(old);
    assertFull(sender);
    assertEquals(range(0, LAP), drain(receiver("new")));
  }

  @Test
  void aCursorThatCannotBeStartedIsCorruptionAndNotAFullRing() throws IOException {
    TopicSender sender = sender();
    receiver("a");
    try (NativeMemory raw = NativeMemory.map(file, TopicLayout.FIRST_RING)) {
      raw.setLong(TopicLayout.cursorAt(0, 0), 12_345);
    }
    Exception failure = assertThrows(UncheckedIOException.class, () -> sender.claim(8));
    assertInstanceOf(QueueFormatException.class, failure.getCause());
  }

  @Test
  void aReceiverServesTheSendersInRotation() throws IOException {
    TopicReceiver receiver = receiver("a");
    for (int number = 0; number < 3; number++) {
      send(sender(), 100 * number, 100 * number + 50);
    }
    for (int round = 0; round < 10; round++) {
      int[] senders = new int[3];
      Arrays.setAll(senders, turn -> drain(receiver, 1 + turn).get(0) / 100);
      assertEquals(3, Arrays.stream(senders).distinct().count());
    }
  }

  /**
   * The sender outruns every new group, so each starts in the part of the ring that is reused next.
   */
  @Test
  void groupsThatComeAndGoUnderASenderSeeNoGap() throws Exception {
    TopicSender sender = sender();
    TopicReceiver steady = receiver("steady");
    AtomicIntegerArray rounds = new AtomicIntegerArray(2);
    int enough = 300;
    Threads.race(
        3,
        number -> {
          if (number == 2) {
            int received = 0;
            for (int id = 0; rounds.get(0) < enough || rounds.get(1) < enough; ) {
              if (sender.offer(message(id, 8 + id % 90), Duration.ofNanos(100_000))) {
                assertEquals(received++, idOf(steady.poll()));
                id++;
              }
            }
            return;
          }
          for (; rounds.get(number) < enough; rounds.incrementAndGet(number)) {
            try (TopicReceiver visitor = Topic.openReceiver(file, "visitor" + number)) {
              int first = idOf(visitor.take());
              for (int i = 1; i < 100; i++) {
                assertEquals(first + i, idOf(visitor.take()));
              }
            }
            Topic.removeGroup(file, "visitor" + number);
          }
        });
    Queues.check(file);
  }

  @Test
  void groupsThatComeAndGoNeverMakeAnEmptyRingLookFull() throws Exception {
    TopicSender sender = sender();
    receiver("steady");
    AtomicBoolean isOver = new AtomicBoolean();
    Threads.race(
        2,
        number -> {
          if (number == 0) {
            for (int round = 0; round < 1000; round++) {
              Topic.openReceiver(file, "visitor").close();
              Topic.removeGroup(file, "visitor");
            }
            isOver.set(true);
          }
          while (!isOver.get()) {
            // A new handle knows of no room, and so has to ask the groups.
            try (TopicSender fresh = Topic.openSender(file)) {
              assertNotNull(fresh.claim(sender.maxMessageLength()));
            }
          }
        });
  }

  @Test
  void aWatcherGetsWhatFollowsItAndHoldsNobodyBack() throws IOException {
    TopicSender sender = sender();
    TopicReceiver member = receiver("a");
    send(sender, 0, 3);
    TopicReceiver watcher = watcher();
    send(sender, 3, 8);
    throwAt(5, watcher, 9);
    assertEquals(range(5, 8), drain(watcher));
    assertEquals(range(0, 8), drain(member));
    assertEquals(0, watcher.missed());

    int end = 8 + 5 * LAP;
    for (int id = 8; id < end; id += LAP) {
      send(sender, id, id + LAP);
      drain(member);
    }
    List<Integer> seen = drain(watcher);
    assertTrue(watcher.missed() >= 4 * LAP);
    assertEquals(range(8 + (int) watcher.missed(), end), seen);
    send(sender(), 0, 2);
    assertEquals(range(0, 2), drain(watcher));
  }

  @Test
  void aWatcherSkipsWhatAnOpenClaimHasOverwritten() throws IOException {
    options = options.overwriting();
    TopicSender sender = sender();
    TopicReceiver watcher = watcher();
    send(sender, 0, LAP);
    sender.claim(LENGTH).putBytes(0, new byte[LENGTH]);
    List<Integer> seen = drain(watcher);
    assertEquals(range((int) watcher.missed(), LAP), seen);
  }

  @ParameterizedTest
  @ValueSource(ints = {256, 1 << 17})
  void aWatcherUnderARacingSenderSeesNothingTornAndCountsExactly(int capacity) throws Exception {
    options = Kind.capacity(capacity).overwriting();
    TopicSender sender = sender();
    TopicReceiver watcher = watcher();
    int total = 500_000;
    Threads.Task<Object> sending =
        Threads.start(
            () -> {
              for (int id = 0; id < total; ) {
                int first = id;
                int length = 8 + id % 100;
                int count =
                    sender.offerInPlace(
                        Math.min(1 + id % 7, total - id),
                        length,
                        (view, i) -> view.putBytes(0, message(first + i, length)));
                assertTrue(count > 0, "an overwriting topic is never full");
                id += count;
              }
              return null;
            });
    int[] received = {0};
    MessageHandler handler =
        message -> assertEquals(received[0]++ + watcher.missed(), idOf(message));
    while (!sending.result().isDone()) {
      watcher.drain(handler, 50, MOMENT);
    }
    sending.join();
    watcher.drain(handler, Integer.MAX_VALUE);
    assertEquals(total, received[0] + watcher.missed());
  }

  @Test
  void onlyATopicWithNoGroupsOverwrites() throws IOException {
    QueueOptions overwriting = options.overwriting();
    assertThrows(IllegalArgumentException.class, () -> Ring.openSender(file, overwriting));
    assertThrows(IllegalArgumentException.class, () -> Topic.openReceiver(file, "a", overwriting));
    sender().close();
    assertThrows(IllegalArgumentException.class, () -> Topic.openSender(file, overwriting));
    Queues.remove(file);

    Topic.openWatcher(file, overwriting).close();
    assertThrows(IllegalArgumentException.class, () -> receiver("a"));
    send(sender(), 0, 3 * LAP); // the file decides, and not this sender's options
  }

  @Test
  void hundredsOfSendersAndReceiversWorkAtOnce() throws IOException {
    // Each receiver maps every ring, for which a 32-bit JVM has too few addresses.
    int count = Words.LOADS_ARE_WHOLE ? 256 : 32;
    List<TopicReceiver> receivers = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      receivers.add(receiver("group" + i / 4));
    }
    for (int id = 0; id < count; id++) {
      send(sender(), id, id + 1);
    }
    QueueStats stats = Queues.stats(file);
    assertEquals(
        List.of(count, count / 4, 2 * count),
        List.of(stats.senders().size(), stats.groups().size(), stats.peers()));
    for (int first = 0; first < count; first += 4) {
      assertEquals(
          range(0, count),
          receivers.subList(first, first + 4).stream()
              .flatMap(receiver -> drain(receiver, count / 4).stream())
              .sorted()
              .toList());
    }
    assertEquals(0, Queues.stats(file).messages());
  }

  @Test
  @Tag("slow")
  void pastALimitOpeningFailsAndNamesIt() throws IOException {
    for (int i = 0; i < 128; i++) {
      receiver("group" + i);
    }
    assertBusy("128 groups", () -> receiver("another"));
    for (int i = 128; i < 511; i++) {
      receiver("group0");
    }
    TopicReceiver lastReceiver = receiver("group0");
    assertBusy("512 receivers", () -> receiver("group0"));
    for (int i = 0; i < 511; i++) {
      sender();
    }
    TopicSender lastSender = sender();
    assertBusy("512 senders", this::sender);
    assertEquals(128, lastSender.stats().groups().size());

    send(lastSender, 0, 3);
    throwAt(1, lastReceiver, 3);
    lastSender.close();
    lastReceiver.close();
    send(sender(), 3, 4);
    assertEquals(range(1, 4), drain(receiver("group0")));
  }

  @Test
  @Tag("slow")
  void everyReceiverReadsEverySenderAtTheLimitsInOneJvm() throws IOException {
    List<TopicReceiver> receivers = new ArrayList<>();
    List<TopicSender> senders = new ArrayList<>();
    for (int i = 0; i < 512; i++) {
      receivers.add(receiver("group" + i % 128));
      senders.add(sender());
    }
    for (int first = 0; first < 512; first += 128) {
      senders.forEach(sender -> send(sender, 0, 1));
      for (TopicReceiver receiver : receivers.subList(first, first + 128)) {
        assertEquals(512, drain(receiver).size());
      }
    }
  }

  private static void assertBusy(String cause, Executable open) {
    String message = assertThrows(QueueBusyException.class, open).getMessage();
    assertTrue(message.contains(cause), message);
  }

  @Test
  void tenThousandSendersInTurnLeaveTheFileNoLarger() throws IOException {
    TopicReceiver receiver = receiver("a");
    sender().close();
    long size = Files.size(file);
    for (int id = 0; id < 10_000; id++) {
      try (TopicSender sender = Topic.openSender(file)) {
        send(sender, id, id + 1);
      }
      assertEquals(id, idOf(receiver.poll()));
    }
    assertEquals(size, Files.size(file));
  }

  /** The close lands around a take's first attempt, which it makes outside its wait. */
  @Test
  void whenCloseReturnsTheGroupOfATakerCanBeRemoved() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 1000; round++) {
      TopicReceiver receiver = Topic.openReceiver(file, "a", options);
      AtomicBoolean hasStarted = new AtomicBoolean();
      Threads.Task<byte[]> taker =
          Threads.start(
              () -> {
                hasStarted.set(true);
                return receiver.take();
              });
      while (!hasStarted.get()) {
        Thread.onSpinWait();
      }
      for (int spins = random.nextInt(200); spins > 0; spins--) {
        Thread.onSpinWait();
      }
      receiver.close();
      assertEquals(0, Queues.stats(file).peers());
      Topic.removeGroup(file, "a");
      assertThrows(IllegalStateException.class, taker::join);
    }
  }
}
