package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import io.tandem.internal.records.RecordLayout;
import io.tandem.internal.ring.RingLayout;
import io.tandem.internal.topic.TopicLayout;
import io.tandem.testing.SharedMemoryFolder;
import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The calls that work in the queue's own memory. Most tests go round the ring, for its edges. */
@ParameterizedClass
@EnumSource(names = {"RING", "TOPIC"})
class InPlaceTest {
  private static final int CAPACITY = 4096;
  private static final int ROUNDS = 300;
  private static final InPlaceWriter BLANK = (view, number) -> {};
  private static final InPlaceHandler IGNORE = view -> {};

  @Parameter Kind kind;
  private Path file;
  private InPlaceSender sender;
  private InPlaceReceiver receiver;

  @BeforeEach
  void create(@TempDir(factory = SharedMemoryFolder.class) Path folder) throws IOException {
    file = folder.resolve("queue");
    open(CAPACITY);
  }

  private void open(int capacity) throws IOException {
    sender = (InPlaceSender) kind.sender(file, Kind.capacity(capacity));
    receiver = (InPlaceReceiver) kind.receiver(file, QueueOptions.defaults());
  }

  @AfterEach
  void close() throws IOException {
    sender.close();
    receiver.close();
  }

  /** Their ids count from 0. */
  private int offerBatch(int count, int length) {
    return sender.offerInPlace(
        count, length, (view, number) -> view.putBytes(0, message(number, length)));
  }

  private void assertDrains(int first, int end) {
    List<Integer> ids = new ArrayList<>();
    int count = receiver.drainInPlace(view -> ids.add(idOf(view)), Integer.MAX_VALUE);
    assertEquals(IntStream.range(first, end).boxed().toList(), ids);
    assertEquals(ids.size(), count);
    assertNull(receiver.poll());
  }

  @Test
  void aClaimIsUnseenUntilItIsCommittedAndKeepsOtherSendsOut() {
    for (int id = 0; id < ROUNDS; id++) {
      sender.claim(200).putBytes(0, message(-1, 200));
      sender.abort();
      sender.abort();
      assertThrows(IllegalStateException.class, sender::commit);
      int length = 8 + id % 93;
      sender.claim(100).putBytes(0, message(id, length));
      sends(8).forEach(send -> assertThrows(IllegalStateException.class, send));
      assertThrows(IllegalArgumentException.class, () -> sender.commit(101));
      assertThrows(IllegalArgumentException.class, () -> sender.commit(-1));
      assertNull(receiver.poll());
      sender.commit(length);
      assertThrows(IllegalStateException.class, () -> sender.commit(0));
      assertDrains(id, id + 1);
    }
  }

  private List<Executable> sends(int length) {
    return List.of(
        () -> sender.claim(length, Duration.ofDays(1)),
        () -> sender.claim(length),
        () -> sender.offerInPlace(1, length, BLANK),
        () -> sender.offerInPlace(Integer.MAX_VALUE, length, BLANK));
  }

  @Test
  void aBatchIsCutToTheRoomThatThereIs() throws InterruptedException {
    assertEquals(CAPACITY / 32, offerBatch(Integer.MAX_VALUE, 24));
    assertEquals(0, offerBatch(1, 8));
    assertNull(sender.claim(0));
    assertNull(sender.claim(0, Duration.ofMillis(1)));
    assertThrows(IllegalStateException.class, sender::commit);
    assertEquals(CAPACITY / 32 - 1, receiver.drainInPlace(IGNORE, CAPACITY / 32 - 1));
    assertEquals(1, receiver.drainInPlace(IGNORE, 9, Duration.ofDays(1)));
    assertEquals(0, receiver.drainInPlace(IGNORE, 9, Duration.ofMillis(1)));
    for (int round = 0; round < 20; round++) {
      assertEquals(40, offerBatch(40, 60));
      assertDrains(0, 40);
    }
  }

  @Test
  void aWriterThatThrowsSendsNothing() {
    InPlaceWriter failing =
        (view, number) -> {
          view.putBytes(0, message(-1, 30));
          if (number == 2) {
            throw new ArithmeticException();
          }
        };
    for (int round = 0; round < ROUNDS; round++) {
      assertThrows(ArithmeticException.class, () -> sender.offerInPlace(4, 30, failing));
      assertNull(receiver.poll());
      assertEquals(1, offerBatch(1, 16));
      assertDrains(0, 1);
    }
  }

  @Test
  void aWriterCanNeitherSendNorEndItsBatch() {
    InPlaceWriter meddler =
        (view, number) -> {
          sender.abort();
          sends(8).forEach(send -> assertThrows(IllegalStateException.class, send));
          assertThrows(IllegalStateException.class, () -> sender.offer(new byte[8]));
          assertThrows(IllegalStateException.class, sender::commit);
          assertNull(receiver.poll());
          view.putBytes(0, message(number, 30));
        };
    for (int round = 0; round < 50; round++) {
      assertEquals(3, sender.offerInPlace(3, 30, meddler));
      assertDrains(0, 3);
    }
  }

  @Test
  void aHandlerCannotReceiveFromItsOwnReceiver() {
    offerBatch(2, 8);
    assertThrows(
        IllegalStateException.class, () -> receiver.drainInPlace(view -> receiver.poll(), 9));
    assertDrains(0, 2);
  }

  @Test
  void badArgumentsAreRefusedAndChangeNothing() {
    int[] lengths = {
      -1, -8, Integer.MIN_VALUE, CAPACITY / 2 - 7, Integer.MAX_VALUE - 15, Integer.MAX_VALUE
    };
    for (int round = 0; round < 3; round++) { // a lap's first records take another path
      for (int length : lengths) {
        sends(length).forEach(send -> assertThrows(IllegalArgumentException.class, send));
      }
      assertThrows(IllegalArgumentException.class, () -> offerBatch(-1, 8));
      assertThrows(IllegalArgumentException.class, () -> offerBatch(Integer.MIN_VALUE, 8));
      assertThrows(NullPointerException.class, () -> sender.offerInPlace(1, 8, null));
      assertEquals(0, offerBatch(0, 8));
      assertEquals(2, offerBatch(2, 8));
      assertThrows(NullPointerException.class, () -> receiver.drainInPlace(null, 1));
      assertThrows(IllegalArgumentException.class, () -> receiver.drainInPlace(IGNORE, -1));
      assertEquals(0, receiver.drainInPlace(IGNORE, 0));
      assertDrains(0, 2);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anAbortedPayloadNeverPassesForAMessage(boolean isBatch) {
    for (int sent = 3; sent < 3 * ROUNDS; sent += 3) {
      long forgery = RecordLayout.headerAt(RecordLayout.moved(0, sent, 0), 0);
      ByteBuffer claim = sender.claim(96).asByteBuffer().order(ByteOrder.nativeOrder());
      while (claim.hasRemaining()) {
        claim.putLong(forgery);
      }
      sender.abort();
      if (isBatch) {
        assertEquals(3, offerBatch(3, 16));
      } else {
        IntStream.range(0, 3).forEach(id -> assertTrue(sender.offer(message(id, 16))));
      }
      assertEquals(3, receiver.drainInPlace(IGNORE, 9));
      assertNull(receiver.poll());
    }
  }

  @Test
  void everyRouteAgreesWithAModel() throws Exception {
    for (int capacity : new int[] {64, 128, 1024, 1 << 16}) {
      close();
      Files.delete(file);
      open(capacity);
      new RingModel(sender, receiver, capacity, 0).compare(30_000, file);
    }
  }

  @Test
  void cursorsAndTotalsPassTheirThirtyTwoBits() throws Exception {
    close();
    long sent = (1L << 32) - 200;
    long bytes = (1L << 32) - 2 * CAPACITY - 40;
    long cursor = RecordLayout.moved(0, (int) sent, (int) bytes);
    try (NativeMemory raw = NativeMemory.map(file, Files.size(file))) {
      if (kind == Kind.RING) {
        for (int word : new int[] {RingLayout.TAIL, RingLayout.RELEASED, RingLayout.ACKNOWLEDGED}) {
          raw.setLong(word, cursor);
        }
        raw.setLong(RingLayout.SENT_BY_LAST_WRAP, sent);
      } else {
        int tail = TopicLayout.tailAt(0);
        for (int word : new int[] {tail, TopicLayout.cursorAt(0, 0)}) {
          raw.setLong(word, cursor);
        }
        raw.setLong(tail + TopicLayout.REACH, bytes);
        raw.setLong(tail + TopicLayout.SENT_BY_CHECKPOINT, sent);
      }
    }
    open(CAPACITY);
    try (TopicReceiver watcher = kind == Kind.TOPIC ? Topic.openWatcher(file) : null) {
      long more = new RingModel(sender, receiver, CAPACITY, bytes).compare(3000, file);
      assertTrue(more > 200);
      assertEquals(sent + more, Queues.stats(file).sent());
      if (watcher != null) {
        assertEquals(more, watcher.drainInPlace(IGNORE, Integer.MAX_VALUE) + watcher.missed());
        receiver.drainInPlace(IGNORE, Integer.MAX_VALUE);
        offerBatch(1, 8);
        InPlaceHandler check = view -> assertEquals(sent + more, view.sequence());
        assertEquals(2, watcher.drainInPlace(check, 9) + receiver.drainInPlace(check, 9));
      }
    }
  }

  @Test
  void nothingIsAllocated() throws Exception {
    Threads.Body work =
        run -> {
          for (int i = 0; i < 1000; i++) {
            sender.claim(32).putLong(0, i);
            sender.commit();
            sender.claim(100, Duration.ZERO).putLong(0, i);
            sender.commit(8);
            sender.offerInPlace(10, 24, BLANK);
            receiver.drainInPlace(IGNORE, 5);
            receiver.drainInPlace(IGNORE, 99, Duration.ZERO);
          }
        };
    assertEquals(0, Threads.bytesAllocatedBy(work));
    assertEquals(5 * 12_000, Queues.stats(file).received());
  }

  @Test
  void afterACloseEveryCallThrowsAndNoWriteReachesTheQueue() throws IOException {
    offerBatch(2, 8);
    Message claim = sender.claim(8);
    close();
    claim.putBytes(0, message(2, 8));
    assertThrows(IllegalStateException.class, sender::commit);
    sends(8).forEach(send -> assertThrows(IllegalStateException.class, send));
    assertThrows(IllegalStateException.class, () -> receiver.drainInPlace(IGNORE, 1));
    open(CAPACITY);
    assertDrains(0, 2);
  }

  @Test
  void aWriterThatClosesItsSenderSendsNothing() {
    offerBatch(1, 8);
    assertThrows(
        IllegalStateException.class,
        () -> sender.offerInPlace(2, 8, (view, number) -> sender.close()));
    assertDrains(0, 1);
  }
}
