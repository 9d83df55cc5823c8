package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.topic.Keys;
import io.tandem.internal.topic.TopicLayout;
import io.tandem.internal.waiting.EventCountLayout;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A topic's order across senders that end, and by key. */
class TopicOrderTest extends TopicFixture {
  TopicOrderTest() {
    super(1 << 18);
  }

  private TopicReceiver receiver(QueueOptions chosen) throws IOException {
    return closedLater(Topic.openReceiver(file, "g", chosen));
  }

  private static List<Integer> drain(TopicReceiver receiver) {
    List<Integer> ids = new ArrayList<>();
    receiver.drainInPlace(message -> ids.add(idOf(message)), Integer.MAX_VALUE);
    return ids;
  }

  @Test
  void aRestartedSenderDoesNotOvertakeItself() throws IOException {
    TopicSender other = sender();
    try (TopicSender first = sender()) {
      send(first, 1, 4);
    }
    other.close();
    send(sender(), 4, 7);
    assertEquals(List.of(1, 2, 3, 4, 5, 6), drain(receiver(options)));
  }

  @Test
  void aBatchEndsWhereALaterSenderBegins() throws IOException {
    TopicReceiver receiver = receiver(options);
    TopicSender first = sender();
    TopicSender second = sender();
    send(first, 1, 2);
    send(second, 2, 3);
    first.close();
    second.close();
    send(sender(), 3, 4);
    assertEquals(List.of(1, 2, 3), drain(receiver));
  }

  @Test
  void aLoneMessageWaitsForOneBatchOfABusySender() throws IOException {
    TopicSender busy = sender();
    TopicReceiver receiver = receiver(options);
    send(busy, 0, 5000);
    send(sender(), 9999, 10_000);
    assertEquals(1024, drain(receiver).indexOf(9999));
  }

  @Test
  void eachKeyStaysInOrderAndInOneHandlerWhileSendersRestart() throws Exception {
    options = Kind.capacity(4096).withPartitions(4);
    int senders = 2;
    int keys = 20;
    int each = 20_000;
    List<TopicReceiver> receivers =
        List.of(receiver(options), receiver(options), receiver(options.onlyPartitions(1, 2)));
    AtomicIntegerArray inHand = new AtomicIntegerArray(keys);
    int[][] next = new int[senders][keys]; // guarded only by the topic's locks
    AtomicInteger handled = new AtomicInteger();
    InPlaceHandler handler =
        message -> {
          int key = message.getInt(4);
          assertEquals(1, inHand.incrementAndGet(key));
          assertEquals(next[message.getInt(0)][key]++, message.getInt(8));
          inHand.decrementAndGet(key);
        };
    Threads.race(
        senders + receivers.size(),
        number -> {
          SplittableRandom random = new SplittableRandom(number);
          int[] sent = new int[keys];
          for (int run = 0; number < senders && run < each / 200; run++) {
            try (TopicSender out = Topic.openSender(file)) {
              for (int i = 0; i < 200; i++) {
                int key = random.nextInt(keys);
                Message message = out.forKey(key).claim(12, Duration.ofDays(1));
                message.putInt(0, number).putInt(4, key).putInt(8, sent[key]++);
                out.commit();
              }
            }
          }
          while (number >= senders && handled.get() < senders * each) {
            TopicReceiver receiver = receivers.get(number - senders);
            int limit = 1 + random.nextInt(20);
            handled.addAndGet(receiver.drainInPlace(handler, limit, Duration.ofMillis(5)));
          }
        });
    assertEquals(0, Queues.stats(file).messages());
  }

  @Test
  void aHandlerKeepsItsGroupFromItsPartitionWhoeverSentToIt() throws IOException {
    options = options.withPartitions(2);
    TopicReceiver contender = receiver(options);
    send(sender().forPartition(1), 1, 2);
    TopicSender second = sender();
    send(second.forPartition(1), 2, 3);
    InPlaceHandler handler =
        message -> {
          send(second, 100, 101);
          assertEquals(List.of(100), drain(contender));
        };
    assertEquals(1, receiver(options).drainInPlace(handler, 1));
    assertEquals(List.of(2), drain(contender));
  }

  /** Every sleep times out in the end, so only the event count shows whether one was woken. */
  @Test
  void unlockingARingThatHasMessagesWakesAContender() throws IOException {
    TopicReceiver receiver = receiver(options);
    send(sender(), 0, 2);
    try (NativeMemory raw = NativeMemory.map(file, TopicLayout.FIRST_RING)) {
      raw.setInt(TopicLayout.groupEventCountAt(0), EventCountLayout.REGISTERED);
      assertEquals(0, idOf(receiver.poll()));
      assertTrue(raw.getInt(TopicLayout.groupEventCountAt(0)) != EventCountLayout.REGISTERED);
    }
  }

  /** The C tests have the same figures, which are part of the file's format. */
  @Test
  void aKeyAlwaysHasTheSamePartition() throws IOException {
    options = Kind.capacity(64).withPartitions(61);
    TopicSender out = sender();
    assertSame(out.forPartition(37), out.forKey(1));
    assertSame(out.forPartition(41), out.forKey(-7));
    assertSame(out.forPartition(59), out.forKey(new byte[0]));
    assertSame(out.forPartition(29), out.forKey(1).forKey("café"));
    assertThrows(IllegalArgumentException.class, () -> out.forKey("\ud800"));
    assertThrows(IndexOutOfBoundsException.class, () -> out.forPartition(61));
    for (String key : List.of("", "\u007f\u0080", "\u07ff\u0800", "\uffff", "a😀\udbff\udfff")) {
      assertEquals(Keys.hash(key.getBytes(UTF_8)), Keys.hash(key));
    }
  }

  @Test
  void keysOfAnyStrideSpreadEvenly() {
    for (long stride : new long[] {1, 8, 1000, 1L << 32, 1L << 50}) {
      int[] counts = new int[8];
      IntStream.range(0, 8000)
          .forEach(i -> counts[Keys.partitionOf(Keys.bucketOf(i * stride), 8)]++);
      IntSummaryStatistics spread = IntStream.of(counts).summaryStatistics();
      assertTrue(spread.getMin() > 850 && spread.getMax() < 1150, spread::toString);
    }
  }

  @Test
  void receiversAndWatchersMayReadOnlySomePartitions() throws IOException {
    assertThrows(IOException.class, () -> receiver(options.onlyPartitions(1)));
    options = options.withPartitions(3);
    assertThrows(IllegalArgumentException.class, () -> receiver(options.onlyPartitions(3)));
    assertFalse(Files.exists(file));
    TopicReceiver ends = receiver(options.onlyPartitions(0, 2));
    try (TopicReceiver watcher = Topic.openWatcher(file, options.onlyPartitions(1))) {
      TopicSender out = sender();
      IntStream.range(0, 3).forEach(p -> send(out.forPartition(p), p, p + 1));
      assertEquals(List.of(0, 2), drain(ends));
      assertEquals(List.of(1), drain(watcher));
      assertEquals(List.of(1), drain(receiver(options)));
    }
  }

  @Test
  void optionsThatCannotHoldAreRefused() throws IOException {
    List.of(0, 65)
        .forEach(
            n -> assertThrows(IllegalArgumentException.class, () -> options.withPartitions(n)));
    assertThrows(IllegalArgumentException.class, () -> options.onlyPartitions());
    assertThrows(IllegalArgumentException.class, () -> options.onlyPartitions(64));
    for (QueueOptions topical :
        List.of(options.withPartitions(2), options.onlyPartitions(0), options.temporary())) {
      assertThrows(IllegalArgumentException.class, () -> Fifo.open(file, topical));
    }
    sender();
    assertThrows(IllegalArgumentException.class, () -> receiver(options.withPartitions(2)));
  }

  @Test
  void aSendersViewsAreOnePeerAndShareItsClaimAndItsClose() throws IOException {
    options = options.withPartitions(4);
    TopicSender out = sender();
    TopicSender view = out.forPartition(1);
    TopicReceiver in = receiver(QueueOptions.defaults());
    assertEquals(
        List.of(2, 4, 4), List.of(view.stats().peers(), in.partitions(), in.stats().partitions()));
    for (int id = 0; id < 3; id++) { // a lap's first claim takes another path
      view.claim(LENGTH);
      out.abort();
      view.claim(2 * LENGTH).putBytes(0, message(id, LENGTH));
      out.commit(LENGTH);
      assertEquals(id, idOf(in.poll()));
    }
    assertNull(in.poll());
    assertThrows(IllegalStateException.class, out::commit);
    view.close();
    assertEquals(1, Queues.stats(file).peers());
    assertThrows(IllegalStateException.class, () -> send(out, 0, 1));
    assertThrows(IllegalStateException.class, () -> out.forPartition(2));
  }

  @Test
  void aPartitionThatCannotBeOpenedIsAnErrorAndHarmsNoOther() throws IOException {
    options = options.withPartitions(2);
    TopicSender out = sender();
    Files.delete(file);
    assertThrows(UncheckedIOException.class, () -> out.forPartition(1));
    send(out, 0, 1);
  }
}
