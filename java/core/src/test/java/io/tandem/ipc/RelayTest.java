package io.tandem.ipc;

import static io.tandem.ipc.TestMessages.idOf;
import static io.tandem.ipc.TestMessages.message;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The long batches of a {@link RelayHandler}, and what is left when one fails. */
class RelayTest extends OpenQueue {
  /** Several of a FIFO's ordinary batches. */
  private static final int COUNT = 3000;

  private final RuntimeException failure = new IllegalStateException("the other side refused");
  private final List<Integer> handled = new ArrayList<>();
  private final List<Integer> ends = new ArrayList<>();

  static RelayHandler relay(MessageHandler each, Runnable end) {
    return new RelayHandler() {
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

  private RelayHandler failingAt(int badId) {
    return relay(
        message -> {
          int id = idOf(message);
          if (id == badId) {
            throw failure;
          }
          handled.add(id);
        },
        () -> ends.add(handled.size()));
  }

  private void assertLeft(int from, int to) {
    List<Integer> left = new ArrayList<>();
    receiver.drain(message -> left.add(idOf(message)), Integer.MAX_VALUE);
    assertEquals(IntStream.range(from, to).boxed().toList(), left);
  }

  @Test
  void oneBatchTakesAllThatTheLimitAllows() {
    send(COUNT);
    assertEquals(COUNT - 5, receiver.drain(failingAt(-1), COUNT - 5));
    assertEquals(IntStream.range(0, COUNT - 5).boxed().toList(), handled);
    assertEquals(List.of(COUNT - 5), ends);
    assertLeft(COUNT - 5, COUNT);
  }

  @Test
  void longMessagesShareABatchToo() {
    int[] lengths = {8, 100_000, 8, 200_000, 8};
    for (int id = 0; id < lengths.length; id++) {
      assertTrue(sender.offer(message(id, lengths[id])));
    }
    assertEquals(lengths.length, receiver.drain(failingAt(-1), COUNT));
    assertEquals(List.of(lengths.length), ends);
    assertLeft(0, 0);
  }

  @Test
  void aBatchHasALimitOfItsOwn() throws IOException {
    int count = 40_000;
    var large = file.resolveSibling("large");
    try (MessageSender out = kind.sender(large, Kind.capacity(4 << 20));
        MessageReceiver in = kind.receiver(large, QueueOptions.defaults())) {
      IntStream.range(0, count).forEach(id -> assertTrue(out.offer(message(id, 8))));
      assertEquals(count, in.drain(failingAt(-1), count));
    }
    assertEquals(kind == Kind.RING ? List.of(count) : List.of(32_768, count), ends);
  }

  @Test
  void aFailedEndReturnsTheWholeBatchInOrder() {
    send(COUNT);
    RelayHandler unconfirmed =
        relay(
            message -> {},
            () -> {
              throw failure;
            });
    assertSame(failure, assertThrows(RuntimeException.class, () -> drainAll(unconfirmed)));
    assertLeft(0, COUNT);
  }

  /** Among them are the first message of a FIFO's second journal slot, and its neighbours. */
  @Test
  void aFailedMessageLeavesItselfAndThoseAfterIt() {
    for (int bad : new int[] {0, 1, 1023, 1024, 1025, COUNT - 1}) {
      IntStream.range(0, COUNT).forEach(id -> assertTrue(sender.offer(message(id, 8))));
      assertSame(failure, assertThrows(RuntimeException.class, () -> drainAll(failingAt(bad))));
      assertEquals(bad == 0 ? List.of() : List.of(bad), ends);
      assertLeft(bad, COUNT);
      handled.clear();
      ends.clear();
    }
  }

  @Test
  void ifTheEndFailsTooNothingIsAcknowledged() {
    send(COUNT);
    RuntimeException another = new IllegalStateException("the other side is away");
    RelayHandler broken =
        relay(
            failingAt(COUNT - 1),
            () -> {
              throw another;
            });
    assertSame(failure, assertThrows(RuntimeException.class, () -> drainAll(broken)));
    assertEquals(List.of(another), List.of(failure.getSuppressed()));
    assertLeft(0, COUNT);
  }

  @Test
  void aCloseAcknowledgesWhatWasHandled() throws IOException {
    send(COUNT);
    MessageHandler closing =
        message -> {
          if (idOf(message) == 2000) {
            receiver.close();
          }
        };
    assertEquals(2001, drainAll(relay(closing, () -> ends.add(0))));
    assertEquals(1, ends.size());
    receiver = kind.receiver(file, QueueOptions.defaults());
    assertLeft(2001, COUNT);
  }

  @Test
  void eachBatchStartsWithItsSender() throws IOException {
    List<String> calls = new ArrayList<>();
    RelayHandler watching =
        new RelayHandler() {
          @Override
          public void onBatchStart(int sender) {
            calls.add("from " + sender);
          }

          @Override
          public void onMessage(ByteBuffer message) {
            calls.add("id " + idOf(message));
          }

          @Override
          public void onBatchEnd() {
            calls.add("end");
          }
        };
    send(2);
    drainAll(watching);
    assertEquals(List.of("from 0", "id 0", "id 1", "end"), calls);
    if (kind == Kind.TOPIC) {
      calls.clear();
      try (MessageSender second = Topic.openSender(file)) {
        assertTrue(second.offer(message(7, 8)));
      }
      drainAll(watching);
      assertEquals(List.of("from 1", "id 7", "end"), calls);
    }
  }

  private int drainAll(RelayHandler relay) {
    return receiver.drain(relay, Integer.MAX_VALUE);
  }
}
