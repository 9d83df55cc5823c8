package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Threads;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What all kinds of queue promise. */
class QueueContractTest extends OpenQueue {
  private List<Integer> drainIds(int limit) {
    List<Integer> ids = new ArrayList<>();
    int count = receiver.drain(message -> ids.add(idOf(message)), limit);
    assertEquals(ids.size(), count);
    return ids;
  }

  @Test
  void messagesOfEveryLengthArriveWholeByEveryRoute() {
    int longest = sender.maxMessageLength();
    for (int length : new int[] {0, 1, 31, 32, 33, 8192, 8193, 65528, 65529, 300_000, longest}) {
      byte[] bytes = new byte[length];
      new Random(length).nextBytes(bytes);
      List<ByteBuffer> buffers =
          List.of(
              ByteBuffer.allocate(length + 9)
                  .put(5, bytes)
                  .position(2)
                  .slice()
                  .position(3)
                  .limit(3 + length),
              ByteBuffer.wrap(bytes).asReadOnlyBuffer(),
              ByteBuffer.allocateDirect(length + 1).put(1, bytes).position(1));
      for (ByteBuffer buffer : buffers) {
        assertTrue(sender.offer(buffer));
        assertFalse(buffer.hasRemaining());
        assertArrayEquals(bytes, receiver.poll());
      }
      assertTrue(sender.offer(bytes));
      assertEquals(1, receiver.drain(message -> assertEquals(ByteBuffer.wrap(bytes), message), 9));
      assertNull(receiver.poll());
    }
  }

  @Test
  void badArgumentsAreRefusedAndChangeNothing() throws IOException {
    send(1);
    int tooLong = sender.maxMessageLength() + 1;
    String message =
        assertThrows(IllegalArgumentException.class, () -> sender.put(new byte[tooLong]))
            .getMessage();
    assertTrue(message.contains(Integer.toString(tooLong)), message);
    assertThrows(NullPointerException.class, () -> sender.offer((byte[]) null));
    assertThrows(NullPointerException.class, () -> receiver.drain(null, 1));
    assertThrows(IllegalArgumentException.class, () -> drainIds(-1));
    assertEquals(List.of(), drainIds(0));
    assertEquals(1, Queues.stats(file).messages());
  }

  @Test
  void aFullQueueRefusesUntilOneMessageLeaves() {
    int count = fill();
    assertEquals(CAPACITY / (kind == Kind.FIFO ? 64 : 40), count);
    ByteBuffer refused = ByteBuffer.wrap(message(count, 32));
    assertFalse(sender.offer(refused));
    assertEquals(0, idOf(receiver.poll()));
    assertTrue(sender.offer(refused));
    List<Integer> ids = drainIds(Integer.MAX_VALUE);
    assertEquals(count, ids.size());
    assertEquals(count, ids.get(count - 1));
  }

  @Test
  void drainTakesNoMoreThanItsLimit() throws IOException {
    send(5);
    assertEquals(List.of(0, 1), drainIds(2));
    QueueStats stats = Queues.stats(file);
    assertEquals(List.of(3L, 5L, 2L), List.of(stats.messages(), stats.sent(), stats.received()));
    assertEquals(kind.name(), stats.kind().name());
    assertEquals(2, stats.peers());
    assertEquals(List.of(2, 3, 4), drainIds(9));
  }

  @Test
  void aHandlerThatThrowsLeavesItsMessageAndTheRestAtTheFront() {
    send(6);
    Error failure = new Error("planted");
    MessageHandler handler =
        message -> {
          if (idOf(message) == 2) {
            throw failure;
          }
        };
    assertSame(failure, assertThrows(Error.class, () -> receiver.drain(handler, 4)));
    assertEquals(List.of(2, 3, 4, 5), drainIds(9));
  }

  @Test
  void aBatchIsAcknowledgedOnlyByItsEnd() {
    send(4);
    class Output implements BatchHandler {
      boolean isBroken;

      @Override
      public void onMessage(ByteBuffer message) {}

      @Override
      public void onBatchEnd() {
        if (isBroken) {
          throw new ArithmeticException();
        }
      }
    }
    Output output = new Output();
    assertEquals(1, receiver.drain(output, 1));
    output.isBroken = true;
    assertThrows(ArithmeticException.class, () -> receiver.drain(output, 2));
    assertEquals(List.of(1, 2, 3), drainIds(9));
  }

  @Test
  void whatAHandlerDoesToItsBufferDoesNotReachTheNext() {
    send(3);
    List<Integer> ids = new ArrayList<>();
    receiver.drain(
        message -> {
          assertTrue(message.isReadOnly());
          assertEquals(ByteOrder.BIG_ENDIAN, message.order());
          ids.add(idOf(message));
          message.order(ByteOrder.LITTLE_ENDIAN).limit(0);
        },
        9);
    assertEquals(List.of(0, 1, 2), ids);
  }

  @Test
  void aDrainsBufferHasOnlyItsOwnMessageAndIsEmptiedAfterwards() {
    List<ByteBuffer> kept = new ArrayList<>();
    for (int length : new int[] {16, 24, 5000, 5000 + 4096, 16, 65_536, 65_537, 16}) {
      for (long value = 100; value <= 300; value += 100) {
        sender.offer(ByteBuffer.allocate(length).putLong(0, 1).putLong(8, value));
      }
      List<Long> values = new ArrayList<>();
      MessageHandler keeper =
          message -> {
            assertEquals(
                List.of(0, length, length),
                List.of(message.position(), message.limit(), message.capacity()));
            values.add(message.getLong(8));
            kept.add(message);
          };
      while (values.size() < 3) {
        receiver.drain(keeper, 9);
      }
      assertEquals(List.of(100L, 200L, 300L), values);
      kept.forEach(buffer -> assertEquals(0, buffer.limit()));
    }
  }

  @Test
  void aViewTellsItsAttemptAndEndsWithItsHandler() {
    send(3);
    List<String> seen = new ArrayList<>();
    List<Message> kept = new ArrayList<>();
    List<ByteBuffer> buffers = new ArrayList<>();
    InPlaceHandler handler =
        message -> {
          buffers.forEach(earlier -> assertEquals(0, earlier.limit()));
          buffers.add(message.asByteBuffer());
          kept.add(message);
          seen.add(idOf(message) + "#" + message.attempt());
          assertEquals(kind == Kind.TOPIC ? 0 : -1, message.sender());
          assertEquals(kind == Kind.TOPIC ? idOf(message) : -1, message.sequence());
          if (idOf(message) == 1 && message.attempt() < 3) {
            throw new ArithmeticException();
          }
        };
    InPlaceReceiver inPlace = (InPlaceReceiver) receiver;
    for (int failure = 0; failure < 2; failure++) {
      assertThrows(ArithmeticException.class, () -> inPlace.drainInPlace(handler, 9));
      kept.forEach(MessageTest::assertEnded);
    }
    assertEquals(2, inPlace.drainInPlace(handler, 9));
    kept.forEach(MessageTest::assertEnded);
    assertEquals(List.of("0#1", "1#1", "1#2", "1#3", "2#1"), seen);
  }

  @Test
  void bothSidesTellTheCapacityAndTheStatistics() {
    send(2);
    assertEquals(List.of((long) CAPACITY, 2L), List.of(sender.capacity(), sender.stats().sent()));
    assertEquals(sender.capacity(), receiver.capacity());
    assertEquals(sender.stats(), receiver.stats());
  }

  @Test
  void messagesOutliveEveryHandle() throws IOException {
    send(3);
    assertEquals(0, idOf(receiver.poll()));
    close();
    assertEquals(0, Queues.stats(file).peers());
    receiver = kind.receiver(file, QueueOptions.defaults().mustExist());
    assertEquals(List.of(1, 2), drainIds(9));
  }

  @Test
  void aHandlerMayCloseItsQueueAndItsMessageIsStillAcknowledged() throws IOException {
    send(3);
    ByteBuffer[] kept = new ByteBuffer[1];
    MessageHandler handler =
        message -> {
          receiver.close();
          assertEquals(0, idOf(message));
          kept[0] = message;
        };
    assertEquals(1, receiver.drain(handler, 9));
    assertThrows(IllegalStateException.class, receiver::poll);
    assertThrows(IllegalStateException.class, () -> drainIds(1));
    receiver = kind.receiver(file, QueueOptions.defaults());
    System.gc();
    kept[0].clear().get(new byte[kept[0].capacity()]); // must not fault
    assertEquals(List.of(1, 2), drainIds(9));
  }

  @Test
  void closeDuringCallsLosesAndDoublesNothing() throws Exception {
    AtomicInteger received = new AtomicInteger();
    for (int round = 0; round < 40; round++) {
      int target = received.get() + 200;
      int firstId = (int) Queues.stats(file).sent();
      boolean drains = round % 2 == 0;
      Threads.race(
          3,
          role -> {
            if (role == 0) {
              assertThrows(IllegalStateException.class, () -> sendForever(firstId));
            } else if (role == 1) {
              assertThrows(IllegalStateException.class, () -> receiveForever(drains, received));
            } else {
              while (received.get() < target) {
                Thread.sleep(1);
              }
              close();
            }
          });
      assertEquals(received.get(), Queues.stats(file).received());
      Queues.check(file);
      sender = kind.sender(file, QueueOptions.defaults());
      receiver = kind.receiver(file, QueueOptions.defaults());
    }
  }

  private void sendForever(int firstId) throws InterruptedException {
    for (int id = firstId; ; id++) {
      sender.put(message(id, 40));
    }
  }

  private void receiveForever(boolean drains, AtomicInteger next) throws InterruptedException {
    while (true) {
      if (drains) {
        receiver.drain(
            message -> assertEquals(next.getAndIncrement(), idOf(message)), 10, Duration.ofDays(1));
      } else {
        int id = idOf(receiver.take());
        assertEquals(next.getAndIncrement(), id);
      }
    }
  }

  @Test
  void sendingAndDrainingAllocateNothingEvenWhenTheySleep() throws Exception {
    byte[] bytes = new byte[32];
    ByteBuffer buffer = ByteBuffer.allocateDirect(20_000);
    Duration moment = Duration.ofMillis(2);
    MessageHandler handler = ByteBuffer::getLong;
    Threads.Body work =
        run -> {
          for (int i = 0; i < 1000; i++) {
            sender.offer(bytes);
            sender.put(buffer.clear());
            receiver.drain(handler, 9);
          }
          receiver.drain(handler, 9, moment);
        };
    assertEquals(0, Threads.bytesAllocatedBy(work));
  }
}
